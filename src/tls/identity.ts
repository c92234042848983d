import { X509Certificate } from 'node:crypto'
import { existsSync } from 'node:fs'
import { isIP } from 'node:net'
import { join } from 'node:path'
import type { TlsOptions } from 'node:tls'
import type { Config } from '../config/config.js'
import { isInside, realPath, resolveFrom } from '../files/paths.js'
import { codeOf, SetupError, shortPath } from '../files/setup-error.js'
import { readBytes } from '../files/text.js'
import { isEveryAddress } from '../http/hosts.js'
import type { Logger } from '../log/logger.js'
import {
  Authority,
  ensureCertificateFolder,
  exclusively,
  filesOf,
  type PairFiles,
  readPair,
  savePair,
} from './authority.js'
import type { Pair } from './issue.js'
import { constraintsFor, daysLeft, isPermitted, LOOPBACK_NAMES, lists, namesOf } from './names.js'
import { isBundle, loadOwnCertificate } from './own-certificate.js'

const RENEW_WITHIN_DAYS = 30

export type TlsConfig = Pick<
  Config,
  'certificateFile' | 'certificateKeyFile' | 'certificatePassphrase' | 'host' | 'hostnames'
>

/** What a server shows in a TLS handshake. */
export interface Identity {
  options: TlsOptions
  /** The PEM that a client must trust: our authority, or the user's own certificate. */
  ca: string
  /** Where that PEM is on disk, if it is. */
  caFile: string | undefined
}

export interface IdentityOptions {
  root: string
  /** False for a server that must leave nothing on disk. */
  kept: boolean
  log: Logger
}

export function certificateFolder(root: string): string {
  return join(root, 'certs')
}

/** The files that the config names, or those of the generated certificate. */
export function certificateFiles({ certificateFile, certificateKeyFile }: TlsConfig, root: string): PairFiles {
  if (!certificateFile && certificateKeyFile) {
    throw new SetupError({ key: 'certificateKeyFile', message: 'needs "certificateFile" beside it.' })
  }
  if (!certificateFile) return filesOf(certificateFolder(root), 'localhost')
  const key = isBundle(certificateFile) ? certificateFile : (certificateKeyFile ?? certificateFile)
  return { cert: resolveFrom(root, certificateFile), key: resolveFrom(root, key) }
}

/** The names and addresses that the generated certificate should hold. */
export function wantedNames({ host, hostnames }: TlsConfig): string[] {
  const bound = host && !isEveryAddress(host) && isPermitted(host, constraintsFor([])) ? [host] : []
  return [...new Set([...LOOPBACK_NAMES, ...hostnames, ...bound])]
}

/** Loads the user's certificate, or else makes or renews ours under the project's local authority. */
export async function loadIdentity(config: TlsConfig, options: IdentityOptions): Promise<Identity> {
  const { root, kept, log } = options
  const files = certificateFiles(config, root)
  const inMemory = async (): Promise<Identity> => {
    const authority = await Authority.create('local CA', constraintsFor(config.hostnames))
    return identityOf(authority, await authority.issue(wantedNames(config)), undefined)
  }
  if (!kept && !config.certificateFile) return inMemory()
  return exclusively(certificateFolder(root), async () => {
    if (isUsersOwn(config, files, root)) {
      const loaded = loadOwnCertificate({ ...files, passphrase: config.certificatePassphrase })
      for (const warning of loaded.warnings) log.warn(warning)
      return { options: loaded.options, ca: String(loaded.options.cert ?? loaded.certificate), caFile: undefined }
    }
    try {
      return await generated(config, files, options)
    } catch (error) {
      if (!['EACCES', 'EROFS', 'EPERM', 'ENOSPC'].includes(codeOf(error) ?? '')) throw error
      log.warn(`Certificates cannot be saved (${codeOf(error)}), so this run has one that nothing trusts.`)
      return inMemory()
    }
  })
}

/** Whether the files are the user's, which are never written. They are ours if missing, or if our authority made them. */
export function isUsersOwn(config: TlsConfig, files: PairFiles, root: string): boolean {
  if (!existsSync(files.cert) && !existsSync(files.key)) {
    const isInProject = [files.cert, files.key].every((file) => isInside(realPath(root), realPath(file)))
    if (isInProject && !isBundle(files.cert)) return false
    const message =
      'the file does not exist. Correct "certificateFile", or leave it out to get a generated certificate.'
    throw new SetupError({ file: files.cert, message })
  }
  if (!existsSync(files.cert)) return config.certificateFile !== undefined
  const pair = readPair(files)
  // A crash between the two writes of a renewal leaves our certificate beside a newer key.
  const certificate = pair ? new X509Certificate(pair.cert) : config.certificateFile ? undefined : peek(files.cert)
  if (!certificate?.issuer.startsWith('O=secure-json-server\n')) return true
  if (!config.certificateFile) return false
  const authority = peek(filesOf(certificateFolder(root), 'ca').cert)
  return !authority || !certificate.verify(authority.publicKey)
}

async function generated(config: TlsConfig, files: PairFiles, { root, log }: IdentityOptions): Promise<Identity> {
  const folder = certificateFolder(root)
  const authorityFiles = filesOf(folder, 'ca')
  let authority = Authority.read(authorityFiles)
  if (!authority) {
    authority = await Authority.create('local CA', constraintsFor(config.hostnames))
    ensureCertificateFolder(folder)
    savePair(authorityFiles, authority.pair)
    log.info(
      `Made a local certificate authority, ${shortPath(authorityFiles.cert)}. For browsers: secure-json-server trust`,
    )
  }
  let pair = readPair(files)
  let names = wantedNames(config)
  if (!pair || !isCurrent(pair, names, authority)) {
    const constraints = await authority.constraints()
    const outside = names.filter((name) => constraints && !isPermitted(name, constraints))
    if (outside.length > 0) {
      const remedy = `Delete ${shortPath(authorityFiles.cert)} and start again for an authority that covers it, then trust that`
      log.warn(`The local authority's name constraints exclude ${outside.join(', ')}. ${remedy}; or use a .test name.`)
      names = names.filter((name) => !outside.includes(name))
    }
  }
  if (!pair || !isCurrent(pair, names, authority)) {
    if (pair) log.info(`Renewed ${shortPath(files.cert)}.`)
    pair = await authority.issue(names)
    savePair(files, pair)
  }
  return identityOf(authority, pair, authorityFiles.cert)
}

function isCurrent({ cert }: Pair, names: string[], authority: Authority): boolean {
  const certificate = new X509Certificate(cert)
  return (
    authority.hasIssued(certificate) &&
    daysLeft(certificate) > RENEW_WITHIN_DAYS &&
    namesOf(certificate).length === names.length &&
    names.every((name) => lists(certificate, name))
  )
}

function identityOf(authority: Authority, pair: Pair, caFile: string | undefined): Identity {
  // curl and Node.js do not accept a wildcard right below a top-level name, so `app.localhost` gets its own certificate.
  const SNICallback: TlsOptions['SNICallback'] = (name, done) => {
    if (isIP(name) || !/^([\w-]+\.)+localhost$/i.test(name)) return done(null)
    authority.contextFor(name.toLowerCase()).then((context) => done(null, context), done)
  }
  return { options: { ...pair, SNICallback }, ca: authority.pair.cert, caFile }
}

function peek(file: string): X509Certificate | undefined {
  try {
    return new X509Certificate(readBytes(file))
  } catch {
    return undefined
  }
}
