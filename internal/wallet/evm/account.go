package evm

import (
	"context"
	"slices"

	"github.com/ethereum/go-ethereum/common"
)

// The functions of a Lens account contract.
var (
	ownerOf            = selector("owner()")
	canExecute         = selector("canExecuteTransactions(address)")
	managerPermissions = selector("getAccountManagerPermissions(address)")

	wordTrue = common.BytesToHash([]byte{1})
)

// Owner returns an account contract's owner(), or "" if it has none. The
// error wraps ErrNoRPC or wallet.ErrNoAnswer.
func (c *Chains) Owner(ctx context.Context, chain, account string) (string, error) {
	words, err := c.view(ctx, chain, account, ownerOf)
	if err != nil || len(words) != 1 {
		return "", err
	}
	owner := common.BytesToAddress(words[0][:])
	if owner == (common.Address{}) || common.BytesToHash(owner[:]) != words[0] {
		return "", nil
	}
	return owner.Hex(), nil
}

// Permissions returns what an account contract lets a manager do, in the
// contract's order: execute transactions, transfer tokens, transfer the native
// token, set the metadata URI. A wallet that lacks the first is no manager.
func (c *Chains) Permissions(ctx context.Context, chain, account, manager string) (granted [4]bool, err error) {
	argument := common.LeftPadBytes(common.HexToAddress(manager).Bytes(), common.HashLength)
	words, err := c.view(ctx, chain, account, slices.Concat(canExecute, argument))
	if err != nil || len(words) != 1 || words[0] != wordTrue {
		return granted, err
	}
	words, err = c.view(ctx, chain, account, slices.Concat(managerPermissions, argument))
	if len(words) == len(granted) {
		for i, word := range words {
			granted[i] = word == wordTrue
		}
	}
	granted[0] = true // also for the owner, who is not in the contract's list of managers
	return granted, err
}

// view calls a contract and splits its reply into words. A contract that
// reverts, or is not there, gives none.
func (c *Chains) view(ctx context.Context, chain, contract string, input []byte) ([]common.Hash, error) {
	n, err := c.node(chain)
	if err != nil {
		return nil, err
	}
	output, _, err := n.call(ctx, new(common.HexToAddress(contract)), input)
	if err != nil || len(output)%common.HashLength != 0 {
		return nil, err
	}
	var words []common.Hash
	for word := range slices.Chunk(output, common.HashLength) {
		words = append(words, common.Hash(word))
	}
	return words, nil
}
