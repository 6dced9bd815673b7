package graph

import (
	"context"

	"github.com/walletauth/walletauth/graph/model"
	"github.com/walletauth/walletauth/internal/auth"
)

func (q query) AccountManagers(ctx context.Context, request model.AccountManagersRequest) (*model.PaginatedAccountManagersResult, error) {
	page, err := q.core.Managers(ctx, callerOf(ctx), pageRequest(request.PageSize, request.Cursor))
	items, info := toPage(page, func(m auth.Member) *model.AccountManager {
		return &model.AccountManager{Manager: m.Wallet, Permissions: toPermissions(m), AddedAt: m.AddedAt}
	})
	return &model.PaginatedAccountManagersResult{Items: items, PageInfo: info}, err
}

func (m mutation) AddAccountManager(ctx context.Context, request model.AddAccountManagerRequest) (*model.AuthenticationChallenge, error) {
	change := auth.ManagerChange{Add: true, Manager: request.Address, Permissions: fromPermissions(request.Permissions)}
	return toChallenge(m.core.ProposeManagerChange(ctx, callerOf(ctx), change))
}

func (m mutation) UpdateAccountManager(ctx context.Context, request model.UpdateAccountManagerRequest) (*model.AuthenticationChallenge, error) {
	change := auth.ManagerChange{Manager: request.Manager, Permissions: fromPermissions(request.Permissions)}
	return toChallenge(m.core.ProposeManagerChange(ctx, callerOf(ctx), change))
}

func (m mutation) ConfirmAccountChange(ctx context.Context, request model.SignedAuthChallenge) (*model.Void, error) {
	return nil, m.core.ConfirmManagerChange(ctx, callerOf(ctx), request.ID, request.Signature)
}

func (m mutation) RemoveAccountManager(ctx context.Context, request model.RemoveAccountManagerRequest) (*model.Void, error) {
	return nil, m.core.RemoveManager(ctx, callerOf(ctx), request.Manager)
}

func fromPermissions(p *model.AccountManagerPermissionsInput) auth.Permissions {
	return auth.NewPermissions(p.CanExecuteTransactions, p.CanTransferTokens, p.CanTransferNative, p.CanSetMetadataURI)
}

func toPermissions(m auth.Member) *model.AccountManagerPermissions {
	p := auth.Permissions(m.Permissions)
	return &model.AccountManagerPermissions{
		CanExecuteTransactions: p.Has(auth.CanExecuteTransactions),
		CanTransferTokens:      p.Has(auth.CanTransferTokens),
		CanTransferNative:      p.Has(auth.CanTransferNative),
		CanSetMetadataURI:      p.Has(auth.CanSetMetadataURI),
	}
}
