// Compiles the contract that the server embeds.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { compile } from './solidity.js';

const stem = fileURLToPath(new URL('../../internal/wallet/evm/DeployThenCall', import.meta.url));
writeFileSync(`${stem}.hex`, `${compile(`${stem}.sol`, 'DeployThenCall').bytecode}\n`);
