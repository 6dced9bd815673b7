// The hosted sign-in page.
import { post } from './api.js';
import { button, showOutcome } from './dom.js';
import { showPicker } from './picker.js';
import { signRequest } from './request.js';

const request = location.pathname.replace(/\/+$/, '');

/** Says so first, because a native app's link leaves this page open. @param {{ returnUrl: string }} reply */
function leave({ returnUrl }) {
  showOutcome('Returning to the app', 'If the app has opened, you can close this page.');
  location.replace(returnUrl);
}

showPicker({
  sign: async (wallet, steps) => leave(await signRequest(request, wallet, steps)),
  noWallet: 'Install one for Ethereum, Polkadot, Solana or Stacks, and reload this page.',
  extras: (run) => [
    button('Cancel', 'quiet', () => run(async () => leave(await post(`${request}/cancel`)))),
  ],
});
