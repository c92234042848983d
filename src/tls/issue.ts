import 'reflect-metadata'
import { createPrivateKey, KeyObject, randomBytes, webcrypto } from 'node:crypto'
import { isIP } from 'node:net'
import { AsnConvert } from '@peculiar/asn1-schema'
import {
  GeneralName,
  GeneralSubtree,
  GeneralSubtrees,
  id_ce_nameConstraints,
  NameConstraints,
} from '@peculiar/asn1-x509'
import * as x509 from '@peculiar/x509'

/** A certificate and its private key, both as PEM. */
export interface Pair {
  cert: string
  key: string
}

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' }
const DAY_MS = 86_400_000
const AUTHORITY_DAYS = 3650
/** Apple's systems refuse a server certificate that lasts longer than 398 days. */
const CERTIFICATE_DAYS = 365

/** Makes a certificate authority. Without `constraints` it can vouch for any site. */
export async function createAuthority(label: string, constraints?: readonly string[]): Promise<Pair> {
  const keys = await newKeys()
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    ...validity(AUTHORITY_DAYS),
    // Trust stores confuse two authorities of one name, and each project has its own.
    name: [{ O: ['secure-json-server'] }, { CN: [`secure-json-server ${label} ${randomBytes(4).toString('hex')}`] }],
    keys,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      ...(constraints ? [nameConstraints(constraints)] : []),
    ],
  })
  return pairOf(certificate, keys)
}

/** Makes a server certificate for these names and addresses. */
export async function issueCertificate(
  authority: Pair,
  names: readonly string[],
  days = CERTIFICATE_DAYS,
): Promise<Pair> {
  const issuer = new x509.X509Certificate(authority.cert)
  const der = createPrivateKey(authority.key).export({ type: 'pkcs8', format: 'der' })
  const keys = await newKeys()
  const certificate = await x509.X509CertificateGenerator.create({
    ...validity(days),
    subject: [{ O: ['secure-json-server'] }, { CN: ['development server'] }],
    issuer: issuer.subjectName,
    publicKey: keys.publicKey,
    signingKey: await webcrypto.subtle.importKey('pkcs8', der, ALGORITHM, false, ['sign']),
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      new x509.SubjectAlternativeNameExtension(names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }))),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey),
    ],
  })
  return pairOf(certificate, keys)
}

/** The domains and networks that an authority is limited to, or undefined if it has no limits. */
export function constraintsOf(authorityPem: string): string[] | undefined {
  const extension = new x509.X509Certificate(authorityPem).getExtension(id_ce_nameConstraints)
  if (!extension) return undefined
  const subtrees = AsnConvert.parse(extension.value, NameConstraints).permittedSubtrees ?? []
  return [...subtrees].flatMap(({ base }) => base.dNSName ?? base.iPAddress ?? [])
}

function nameConstraints(constraints: readonly string[]): x509.Extension {
  const subtrees = constraints.map((each) => {
    const base = new GeneralName(each.includes('/') ? { iPAddress: each } : { dNSName: each })
    return new GeneralSubtree({ base })
  })
  const value = new NameConstraints({ permittedSubtrees: new GeneralSubtrees(subtrees) })
  return new x509.Extension(id_ce_nameConstraints, true, AsnConvert.serialize(value))
}

function newKeys(): Promise<webcrypto.CryptoKeyPair> {
  return webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify'])
}

// It starts in the past, for a phone or a container whose clock is behind.
function validity(days: number): { serialNumber: string; notBefore: Date; notAfter: Date } {
  return {
    serialNumber: `01${randomBytes(15).toString('hex')}`,
    notBefore: new Date(Date.now() + Math.min(-1, days - 1) * DAY_MS),
    notAfter: new Date(Date.now() + days * DAY_MS),
  }
}

function pairOf(certificate: x509.X509Certificate, { privateKey }: webcrypto.CryptoKeyPair): Pair {
  const key = KeyObject.from(privateKey).export({ type: 'pkcs8', format: 'pem' }).toString()
  return { cert: `${certificate.toString('pem')}\n`, key }
}
