import { HttpError, type Middleware } from 'secure-json-server'

interface Line {
  productId?: number
  quantity?: number
}

// An action: the config gives it POST /api/v1/orders. It checks and completes the body, and next() has CRUD store it.
export const priceOrder: Middleware = (req, _res, next) => {
  const lines: Line[] = req.body?.lines
  if (!Array.isArray(lines) || lines.length === 0) {
    throw new HttpError(422, 'An order needs "lines", such as [{ "productId": 1, "quantity": 2 }].')
  }
  let cents = 0
  for (const line of lines) {
    const product = req.app.db.get('products').find({ id: line?.productId }).value()
    const quantity = line?.quantity ?? 1
    if (!product) throw new HttpError(422, `There is no product ${line?.productId}.`)
    if (!Number.isInteger(quantity) || quantity < 1) throw new HttpError(422, 'A quantity must be 1 or more.')
    cents += Math.round(Number(product.price) * 100) * quantity
  }
  req.body = { ...req.body, status: 'placed', total: cents / 100, placedAt: new Date().toISOString() }
  next()
}
