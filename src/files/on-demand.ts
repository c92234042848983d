import { createRequire } from 'node:module'

/** Loads a CommonJS package at its first use, from code that cannot wait. What is never used costs no start-up time. */
export const onDemand: <T>(name: string) => T = createRequire(import.meta.url)
