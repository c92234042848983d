import { existsSync } from 'node:fs'
import type { Config } from '../config/config.js'
import type { Settings } from '../config/load.js'
import type { DatabaseOptions } from '../data/database.js'
import type { Data } from '../data/store/change.js'
import { resolveFrom } from '../files/paths.js'
import { SetupError } from '../files/setup-error.js'
import type { StateFolder } from '../files/state-folder.js'
import { own } from '../json/values.js'
import type { Logger } from '../log/logger.js'
import { defaultOf } from '../modules/exports.js'
import { ScriptLoader } from '../modules/script-loader.js'

export interface DataSetup {
  settings: Settings
  /** Data given in place of a file. */
  inline: Data | undefined
  state: StateFolder
  log: Logger
  ownPackage: object
  /** The config that is in use now. */
  config(): Config
}

export function databaseOptions({ settings, inline, state, log, ownPackage, config }: DataSetup): DatabaseOptions {
  const { root } = settings
  return {
    from: inline ?? resolveFrom(root, settings.config.databaseFile),
    persist: settings.config.persist,
    root,
    state,
    log,
    idFieldOf: (name) => own(config().collections, name)?.id ?? config().id,
    async runScript(file, watched) {
      if (!existsSync(file))
        throw new SetupError({ file, message: 'the file does not exist. Create it, or correct the path.' })
      const loader = new ScriptLoader({ watched, state, ownPackage })
      const exports = await loader.load(file)
      const main = defaultOf(exports) ?? exports
      try {
        return await (typeof main === 'function' ? main() : main)
      } catch (error) {
        throw loader.locate(error, file)
      }
    },
  }
}
