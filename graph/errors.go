package graph

import (
	"context"
	"errors"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/walletauth/walletauth/graph/model"
	"github.com/walletauth/walletauth/internal/auth"
)

// codes gives each kind of failure its extensions.code. A wrong signer or an
// expired challenge gets here only from a field whose result is not a union.
var codes = map[auth.Kind]string{
	auth.BadInput:         "BAD_USER_INPUT",
	auth.ExpiredChallenge: "BAD_USER_INPUT",
	auth.Unauthenticated:  "UNAUTHENTICATED",
	auth.Forbidden:        "FORBIDDEN",
	auth.WrongSigner:      "FORBIDDEN",
	auth.RateLimited:      "RATE_LIMITED",
	auth.Unavailable:      "UNAVAILABLE",
	auth.Internal:         "INTERNAL_SERVER_ERROR",
}

// present is the one place where an error becomes a GraphQL error.
func (h *handler) present(ctx context.Context, err error) *gqlerror.Error {
	located := graphql.DefaultErrorPresenter(ctx, err)
	_, ours := errors.AsType[*auth.Error](err)
	// gqlgen's own complaints about the query have no cause, or are about an argument.
	if !ours && (located.Err == nil || inArgument(ctx, located)) {
		err = auth.Refuse(auth.BadInput, "%.500s", located.Message)
	}
	explained := h.env.Core.Explain(ctx, err)
	return &gqlerror.Error{
		Message:    explained.Message,
		Path:       located.Path,
		Locations:  located.Locations,
		Extensions: map[string]any{"code": codes[explained.Kind]},
	}
}

// inArgument reports whether an error's path goes on past the field being resolved.
func inArgument(ctx context.Context, err *gqlerror.Error) bool {
	return len(err.Path) > len(graphql.GetPath(ctx))
}

// outcome returns tokens or a refusal as a member of the union Result. A
// failure that the union does not name stays an error.
func outcome[Result any](ctx context.Context, core *auth.Service, tokens auth.Tokens, err error) (Result, error) {
	var member any
	switch {
	case err == nil:
		member = &model.AuthenticationTokens{AccessToken: tokens.Access, RefreshToken: tokens.Refresh, IDToken: tokens.ID}
	case auth.Is(err, auth.Forbidden):
		member = &model.ForbiddenError{Reason: err.Error()}
	case auth.Is(err, auth.WrongSigner):
		member = &model.WrongSignerError{Reason: err.Error()}
	case auth.Is(err, auth.ExpiredChallenge):
		member = &model.ExpiredChallengeError{Reason: err.Error()}
	}
	result, named := member.(Result)
	if !named {
		return result, err
	}
	if err != nil {
		_ = core.Explain(ctx, err) // for the audit log
	}
	return result, nil
}
