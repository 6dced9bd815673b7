// Ethereum wallets announce themselves by EIP-6963.
import { hex } from '../api.js';

/** How long to wait for an announcement before falling back to window.ethereum. */
const FALLBACK_MS = 300;

/** @type {(provider: Provider, info: { name: string, icon?: string }) => Wallet} */
const wallet = (provider, { name, icon }) => ({
  name,
  icon,
  family: 'Ethereum',
  async connect() {
    /** @type {string[]} */
    const addresses = await provider.request({ method: 'eth_requestAccounts' });
    return {
      signers: addresses.map((address) => ({ address })),
      sign: (address, text) => provider.request({ method: 'personal_sign', params: [`0x${hex(new TextEncoder().encode(text))}`, address] }),
    };
  },
});

/** @param {(wallet: Wallet) => void} found */
export function watchEthereum(found) {
  let announced = false;
  window.addEventListener('eip6963:announceProvider', (event) => {
    const { provider, info } = /** @type {CustomEvent} */ (event).detail;
    announced = true;
    found(wallet(provider, info));
  });
  window.dispatchEvent(new Event('eip6963:requestProvider'));
  // The browsers inside some phone wallets have only the older global.
  setTimeout(() => {
    if (!announced && window.ethereum) found(wallet(window.ethereum, { name: 'Browser wallet' }));
  }, FALLBACK_MS);
}
