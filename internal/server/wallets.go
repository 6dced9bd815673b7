package server

import (
	"github.com/walletauth/walletauth/internal/wallet"
	"github.com/walletauth/walletauth/internal/wallet/evm"
)

// wallets lists the families that can sign in.
func wallets(chains *evm.Chains, defaultChain int64) wallet.Families {
	return wallet.Families{
		evm.Family{Chains: chains, DefaultChain: defaultChain},
	}
}
