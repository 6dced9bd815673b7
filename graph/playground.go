package graph

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"net/http"

	"github.com/99designs/gqlgen/graphql/playground"
)

//go:embed playground.graphql
var examples string

// Playground serves gqlgen's GraphiQL, which opens on the examples.
//
// gqlgen can take a first query only from the URL, and would then also write
// the Headers tab, token and all, into the browser's history. So the examples
// go where GraphiQL keeps the last query instead.
func Playground() http.Handler {
	quoted, _ := json.Marshal(examples) // a string always encodes, with < escaped
	seed := `<body><script>localStorage["graphiql:query"] ||= ` + string(quoted) + `</script>`
	page := playground.Handler("walletauth Playground", "/graphql")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		buffer := &bufferedBody{ResponseWriter: w}
		page(buffer, r)
		_, _ = w.Write(bytes.Replace(buffer.body.Bytes(), []byte("<body>"), []byte(seed), 1))
	})
}

type bufferedBody struct {
	http.ResponseWriter
	body bytes.Buffer
}

func (b *bufferedBody) Write(p []byte) (int, error) { return b.body.Write(p) }
