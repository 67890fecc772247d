import type { Command } from 'commander'
import { example } from '../flags'
import { addDecisions } from './decide'
import { addDiscover } from './discover'
import { addInit } from './init'
import { addListings } from './list'
import { addServe } from './serve'
import { addTriage } from './triage'

export function addMcp(program: Command): void {
  const mcp = example(program.command('mcp'), 'serve openapi.yaml').description(
    'serve an API to agents, and see where they struggle',
  )
  for (const add of [addServe, addInit, addDiscover, addTriage, addDecisions, addListings]) add(mcp)
}
