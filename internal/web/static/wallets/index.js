// Finds the wallets of every family.
import { watchEthereum } from './ethereum.js';
import { findPolkadot } from './polkadot.js';
import { watchSolana } from './solana.js';
import { findStacks } from './stacks.js';
import { throwaway } from './throwaway.js';

/** Polkadot and Stacks wallets set globals, some of them late, and announce nothing. */
const SCAN_MS = 300;

/** @type {Map<string, Wallet>} */
const wallets = new Map();
/** @type {((wallet: Wallet) => void) | undefined} */
let listener;

/** @param {Wallet} wallet */
function add(wallet) {
  const key = `${wallet.family} ${wallet.name}`;
  if (wallets.has(key)) return;
  wallets.set(key, wallet);
  listener?.(wallet);
}

const scan = () => [...findPolkadot(), ...findStacks()].forEach(add);

watchEthereum(add);
watchSolana(add);
scan();
setInterval(scan, SCAN_MS);
if ('development' in document.body.dataset) add(throwaway);

/** Tells found, in place of any earlier caller, of each wallet now and to come. @param {(wallet: Wallet) => void} found */
export function watchWallets(found) {
  listener = found;
  for (const wallet of wallets.values()) found(wallet);
}
