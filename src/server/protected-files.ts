import { basename, dirname, sep } from 'node:path'
import { CONFIG_FILE } from '../config/config.js'
import type { Settings } from '../config/load.js'
import { isInside, realPath, resolveFrom } from '../files/paths.js'
import { STATE_FOLDER } from '../files/state-folder.js'
import type { IsProtected } from '../http/send-file.js'
import { MODULES_FOLDER } from '../modules/discover.js'
import { certificateFolder } from '../tls/identity.js'
import type { Services } from './services.js'

const KEY_FILE = /[-._]key\.pem$|\.(key|p12|pfx)$/
const DATA_FILE = /\.(jsonc?|json5|ya?ml)(\W.*)?$/

/**
 * Knows the files that are never served, under any name: through a symlink, in another case, or as an editor's backup.
 *
 * @param more The modules' files, and other keys.
 */
export function protectedFiles(
  { config, root }: Settings,
  { source, database, state }: Services,
  more: string[],
): IsProtected {
  const spelled = (path: string): string => realPath(path).normalize().toLowerCase()
  const { certificateFile, certificateKeyFile } = config
  const named = [
    source.file,
    certificateFile,
    certificateKeyFile,
    typeof config.mocks === 'string' && config.mocks,
    ...more,
  ].flatMap((path) => (path ? [resolveFrom(root, path)] : []))
  return function isProtected(path) {
    const file = spelled(path)
    const data = database.paths.map(spelled)
    const isCopyOf = (original: string): boolean =>
      dirname(original) === dirname(file) && basename(file).replace(/^#/, '').startsWith(basename(original))
    const folders = [state.path, certificateFolder(root), resolveFrom(root, MODULES_FOLDER)].map(spelled)
    return (
      KEY_FILE.test(file) ||
      basename(file).startsWith(CONFIG_FILE) ||
      file.includes(sep + STATE_FOLDER + sep) ||
      folders.some((folder) => isInside(folder, file)) ||
      [...named.map(spelled), ...data].some(isCopyOf) ||
      (data.includes(dirname(file)) && DATA_FILE.test(file))
    )
  }
}
