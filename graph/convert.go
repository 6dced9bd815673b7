package graph

import (
	"strings"

	"github.com/walletauth/walletauth/graph/model"
	"github.com/walletauth/walletauth/internal/auth"
)

// The schema says "none" with null, and the core with the zero value.

func orNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func orZero[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}

func pageRequest(size model.PageSize, cursor *string) auth.PageRequest {
	req := auth.PageRequest{Size: 50, Cursor: strings.TrimSpace(orZero(cursor))}
	if size == model.PageSizeTen {
		req.Size = 10
	}
	return req
}

func toPage[Item, Model any](page auth.Page[Item], convert func(Item) Model) ([]Model, *model.PaginatedResultInfo) {
	items := make([]Model, len(page.Items))
	for i, item := range page.Items {
		items[i] = convert(item)
	}
	return items, &model.PaginatedResultInfo{Prev: orNull(page.Prev), Next: orNull(page.Next)}
}
