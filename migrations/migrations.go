// Package migrations holds the database schema as numbered SQL files, in one
// folder per engine. A released file is never edited: add the next number.
package migrations

import "embed"

// Files contains the folders "postgres" and "sqlite".
//
//go:embed postgres/*.sql sqlite/*.sql
var Files embed.FS
