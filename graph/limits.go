package graph

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/parser"
)

// QueryLimits bounds the work that one GraphQL document can ask for.
type QueryLimits struct {
	MaxQueryTokens     int `default:"4000" help:"Most lexical tokens in a GraphQL document."`
	MaxQueryDepth      int `default:"20" help:"Deepest nesting of GraphQL fields."`
	MaxQueryComplexity int `default:"500" help:"Most fields in a GraphQL document, with its fragments written out."`
	MaxQueryAliases    int `default:"20" help:"Most aliases in a GraphQL document."`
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
	operations := &shape{QueryLimits: l, doc: doc, repeats: map[string]int{}}
	for i, operation := range doc.Operations {
		if err := operations.walk(operation.SelectionSet, strconv.Itoa(i), 1); err != nil {
			return err
		}
	}
	// Validation also walks the fragments that no operation uses.
	fragments := &shape{QueryLimits: l, doc: doc, repeats: map[string]int{}}
	for i, fragment := range doc.Fragments {
		if err := fragments.walk(fragment.SelectionSet, strconv.Itoa(i), 1); err != nil {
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
	// repeats counts the selections of each place in the response.
	repeats map[string]int
}

// maxRepeats bounds a number that validation compares pairwise.
const maxRepeats = 32

func (s *shape) walk(set ast.SelectionSet, path string, depth int) *gqlerror.Error {
	for _, selection := range set {
		s.selections++
		var inner ast.SelectionSet
		innerPath, innerDepth := path, depth
		switch selection := selection.(type) {
		case *ast.Field:
			inner, innerPath, innerDepth = selection.SelectionSet, fmt.Sprintf("%s.%.64s", path, selection.Alias), depth+1
			if s.repeats[innerPath]++; s.repeats[innerPath] > maxRepeats {
				return gqlerror.Errorf("the query selects one field more than %d times; ask for it once", maxRepeats)
			}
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
		if err := s.walk(inner, innerPath, innerDepth); err != nil {
			return err
		}
	}
	return nil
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
