// The hosted sign-in page.
import { post } from './api.js';
import { button, showOutcome } from './dom.js';
import { awaitPhone, phoneOption, signOnPhone } from './phone.js';
import { showPicker } from './picker.js';
import { signRequest } from './request.js';

const request = location.pathname.replace(/\/+$/, '');

/** Says so first, because a native app's link leaves this page open. @param {{ returnUrl: string }} reply */
function leave({ returnUrl }) {
  showOutcome('Returning to the app', 'If the app has opened, you can close this page.');
  location.replace(returnUrl);
}

// A phone may reload this page while its user is away signing in a wallet app.
// Any failure here shows itself at the next click.
const resuming = new AbortController();
awaitPhone(request, resuming.signal).then(({ returnUrl }) => returnUrl && leave({ returnUrl }), () => {});

showPicker({
  sign: async (wallet, steps) => leave(await signRequest(request, wallet, steps)),
  noWallet: 'Install one for Ethereum, Polkadot, Solana or Stacks, and reload this page. Or use the one on your phone.',
  extras: (run) => [
    phoneOption(() => run(async (steps) => {
      resuming.abort();
      leave(await signOnPhone(request, steps));
    })),
    button('Cancel', 'quiet', () => run(async () => leave(await post(`${request}/cancel`)))),
  ],
});
