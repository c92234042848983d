import { expect, test } from 'vitest'
import { backend } from '../support/backend.js'
import { openTunnel, serveProxy, stream } from './support/through.js'

const BODY = 'x'.repeat(20_000)
// At 40 kB/s the body goes out in slices of 2000 bytes, where it would otherwise be written at once.
const throttle = 40

async function piecesOf(readable) {
  const pieces = []
  for await (const piece of readable) pieces.push(piece)
  return pieces
}

test.each([
  ['a streamed answer', undefined],
  ["a hook's answer", { beforeSendResponse: () => null }],
])('%s arrives whole, in slices', async (_name, rule) => {
  const real = await backend((_req, res) => res.end(BODY))
  const pieces = await piecesOf(await stream((await serveProxy({ throttle, rule })).port, real.url))

  expect(pieces.join('')).toBe(BODY)
  expect(pieces.length).toBeGreaterThan(2)
})

test('a tunnel delivers all that the server sent before it closed, in slices', async () => {
  const real = await backend((_req, res) => res.end(BODY))
  const { socket } = await openTunnel((await serveProxy({ throttle })).port, `127.0.0.1:${real.port}`)
  socket.write('GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n')
  const pieces = await piecesOf(socket)

  expect(pieces.join('').split('\r\n\r\n')[1]).toBe(BODY)
  expect(pieces.length).toBeGreaterThan(2)
})
