package graph_test

import (
	"testing"

	"github.com/tidwall/gjson"

	"github.com/walletauth/walletauth/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

type object = testkit.Object

const (
	app            = testkit.App
	roleClaim      = `tag:lens\.dev,2024:role`
	sponsoredClaim = `tag:lens\.dev,2024:sponsored`
)

// onEachEngine runs test against a server on SQLite and one on PostgreSQL.
func onEachEngine(t *testing.T, test func(t *testing.T, s *testkit.Server), flags ...string) {
	testkit.EachEngine(t, func(t *testing.T, database string) { test(t, testkit.Start(t, database, flags...)) })
}

// start is for what does not depend on the database.
func start(t *testing.T, flags ...string) *testkit.Server {
	t.Parallel()
	return testkit.Start(t, testkit.SQLite(t), flags...)
}

func texts(list gjson.Result) []string {
	all := []string{}
	for _, item := range list.Array() {
		all = append(all, item.String())
	}
	return all
}

func tally(results []testkit.Result) map[string]int {
	counts := map[string]int{}
	for _, result := range results {
		counts[result.Outcome()]++
	}
	return counts
}
