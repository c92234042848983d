// Bundles the code for Node.js. Finding and reading hundreds of small files was most of the time to start, so the
// packages that every start needs go into the bundle. All others are loaded from node_modules when they are first used.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { join } from 'node:path'
import { build } from 'esbuild'

const BUNDLED = /^(express|zod|helmet|cors|fastest-levenshtein|reflect-metadata|@peculiar\/.*)$/
/** `onDemand` finds these in dist/packages, under the name of the package. */
const ON_DEMAND = { 'json-server': 'json-server/lib/server/router/index.js' }

const common = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  metafile: true,
  logLevel: 'warning',
}

const leaveOthersOut = {
  name: 'leave-others-out',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, importer, kind }) => {
      const isOurs = kind !== 'entry-point' && !/node_modules/.test(importer.slice(process.cwd().length))
      return isOurs && !isBuiltin(path) && !BUNDLED.test(path) ? { external: true } : undefined
    })
  },
}

export async function bundle(entryPoints, outdir) {
  const banner = {
    js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
  }
  const results = await Promise.all([
    build({ ...common, entryPoints, outdir, format: 'esm', splitting: true, banner, plugins: [leaveOthersOut] }),
    build({
      ...common,
      entryPoints: ON_DEMAND,
      outdir: join(outdir, 'packages'),
      outExtension: { '.js': '.cjs' },
      minifyWhitespace: true,
    }),
  ])
  writeFileSync(
    join(outdir, 'THIRD-PARTY-LICENSES.txt'),
    licencesOf(results.flatMap(({ metafile }) => Object.keys(metafile.inputs))),
  )
}

function licencesOf(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []))
  const notices = [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each))
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8').trim() : ''}\n`
  })
  return [...new Set(notices)].sort().join(`\n${'-'.repeat(80)}\n\n`)
}
