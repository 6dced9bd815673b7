package graph

import (
	"cmp"
	"context"
	"errors"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/parser"
)

// QueryLimits bounds the work that one GraphQL document can ask for.
type QueryLimits struct {
	MaxQueryTokens     int `default:"4000" help:"Most lexical tokens in a GraphQL document."`
	MaxQueryDepth      int `default:"20" help:"Deepest nesting of GraphQL fields."`
	MaxQueryComplexity int `default:"500" help:"Most fields in a GraphQL operation, with its fragments written out."`
	MaxQueryAliases    int `default:"20" help:"Most aliases in a GraphQL operation."`
}

// check runs before validation, parts of which take more than linear time.
func (l QueryLimits) check(query string) *gqlerror.Error {
	doc, err := parser.ParseQueryWithTokenLimit(&ast.Source{Input: query}, l.MaxQueryTokens)
	if err != nil {
		if syntax, ok := errors.AsType[*gqlerror.Error](err); ok {
			return syntax
		}
		return gqlerror.Errorf("the query is longer than %d tokens; split it", l.MaxQueryTokens)
	}
	for _, operation := range doc.Operations {
		if err := (&shape{QueryLimits: l, doc: doc}).walk(operation.SelectionSet, 1); err != nil {
			return err
		}
	}
	for _, fragment := range doc.Fragments {
		if err := (&shape{QueryLimits: l, doc: doc}).walk(fragment.SelectionSet, 1); err != nil {
			return err
		}
	}
	return nil
}

// shape measures a selection. It stops at the first limit, so a cycle of
// fragments costs no more than a large query.
type shape struct {
	QueryLimits
	doc                 *ast.QueryDocument
	selections, aliases int
}

func (s *shape) walk(set ast.SelectionSet, depth int) *gqlerror.Error {
	for _, selection := range set {
		s.selections++
		var inner ast.SelectionSet
		innerDepth := depth
		switch selection := selection.(type) {
		case *ast.Field:
			inner, innerDepth = selection.SelectionSet, depth+1
			if selection.Alias != selection.Name {
				s.aliases++
			}
		case *ast.InlineFragment:
			inner = selection.SelectionSet
		case *ast.FragmentSpread:
			if fragment := s.doc.Fragments.ForName(selection.Name); fragment != nil {
				inner = fragment.SelectionSet
			}
		}
		switch {
		case depth > s.MaxQueryDepth:
			return gqlerror.Errorf("the query nests deeper than %d fields; ask for less", s.MaxQueryDepth)
		case s.aliases > s.MaxQueryAliases:
			return gqlerror.Errorf("the query has more than %d aliases; split it", s.MaxQueryAliases)
		case s.selections > s.MaxQueryComplexity:
			return gqlerror.Errorf("the query selects more than %d fields, or its fragments form a cycle; ask for less", s.MaxQueryComplexity)
		}
		if err := s.walk(inner, innerDepth); err != nil {
			return err
		}
	}
	return nil
}

// takeOperations counts every root field before any runs, so that aliases buy
// nothing. The first was counted with the request.
func (h *handler) takeOperations(ctx context.Context, operation *graphql.OperationContext) error {
	var challenges, proofs, refreshes int
	fields := graphql.CollectFields(operation, operation.Operation.SelectionSet, []string{"Query", "Mutation"})
	for _, field := range fields {
		switch field.Name {
		case "challenge", "stacksChallenge", "addAccountManager", "updateAccountManager":
			challenges++
		case "authenticate", "stacksAuthenticate", "confirmAccountChange", "switchAccount":
			proofs++
		case "refresh", "refreshAuthentication":
			refreshes++
		}
	}
	return cmp.Or(
		h.env.Requests.Take(ctx, max(len(fields)-1, 0)),
		h.env.Challenges.Take(ctx, challenges),
		h.env.Proofs.Take(ctx, proofs),
		h.env.Refreshes.Take(ctx, refreshes),
	)
}

const (
	cachedQueries   = 128
	maxCachedLength = 4 << 10
)

// queryCache keeps validated queries, but only short ones, to bound its memory.
type queryCache struct{ *lru.LRU[*ast.QueryDocument] }

func newQueryCache() queryCache { return queryCache{lru.New[*ast.QueryDocument](cachedQueries)} }

func (c queryCache) Add(ctx context.Context, query string, doc *ast.QueryDocument) {
	if len(query) <= maxCachedLength {
		c.LRU.Add(ctx, query, doc)
	}
}
