// Package secretfile reads settings that are kept in files, as editors and
// shells save them: with a byte-order mark, in UTF-16, or with CRLF line ends.
package secretfile

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxSize = 64 << 10

// Value returns what was given for --flag, or else the one line in the file
// given for --flag-file. Space around either is dropped.
func Value(flag, given, path string) (string, error) {
	given = strings.TrimSpace(given)
	if path == "" {
		return given, nil
	}
	if given != "" {
		return "", fmt.Errorf("--%[1]s and --%[1]s-file are both set; give one", flag)
	}
	lines, err := Lines(path)
	if err == nil && len(lines) != 1 {
		err = fmt.Errorf("%s must hold one line, and has %d", path, len(lines))
	}
	if err != nil {
		return "", fmt.Errorf("--%s-file: %w", flag, err)
	}
	return lines[0], nil
}

// Lines returns a file's lines, trimmed, without the empty ones.
func Lines(path string) ([]string, error) {
	file, err := os.Open(filepath.Clean(path))
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	content, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(unicode.UTF8.NewDecoder())), maxSize+1))
	if err != nil {
		return nil, err
	}
	text := string(content)
	if len(text) > maxSize || strings.ContainsAny(text, "\x00\uFFFD") {
		return nil, fmt.Errorf("%s is not a short text file; save it as UTF-8", path)
	}
	var lines []string
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines, nil
}
