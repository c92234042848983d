// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work in a fresh clone.
import { execFileSync, execSync } from 'node:child_process'
import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

function changedAt(path) {
  if (!existsSync(path)) return 0
  const stats = statSync(path)
  return Math.max(
    stats.mtimeMs,
    ...(stats.isDirectory() ? readdirSync(path).map((name) => changedAt(join(path, name))) : []),
  )
}

// An installed package has no sources, and is built already.
if (existsSync('src')) {
  if (
    !existsSync('node_modules/esbuild') ||
    changedAt('package-lock.json') > changedAt('node_modules/.package-lock.json') + 5000
  ) {
    execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: 'inherit' })
  }
  if (Math.max(...['src', 'ui', 'scripts', 'package.json'].map(changedAt)) > changedAt('dist/.built')) {
    execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' })
  }
}
