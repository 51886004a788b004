package cluster

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
)

// list returns the sorted names that match a pattern, apart from those that hold no data by their names.
func list(ctx context.Context, pattern string) (files, auxiliary []string, err error) {
	names, err := match(ctx, strings.ReplaceAll(pattern, "[!", "[^")) // only GCS knows both
	if err != nil {
		return nil, nil, fmt.Errorf("listing %q: %w", pattern, err)
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if isAuxiliary(filepath.ToSlash(name), filepath.ToSlash(pattern)) {
			auxiliary = append(auxiliary, name)
		} else {
			files = append(files, name)
		}
	}
	return files, auxiliary, nil
}

// isAuxiliary recognises what programs leave beside their data: _SUCCESS, _metadata, .part-0.crc,
// and under ** the folders such as _temporary. What the pattern spells out is never auxiliary.
func isAuxiliary(name, pattern string) bool {
	spelled := strings.Split(pattern, "/")
	isHidden := func(part string) bool {
		isPartition := strings.Contains(part, "=")
		return strings.IndexAny(part, "_.") == 0 && !isPartition && !slices.Contains(spelled, part)
	}
	folder, file := path.Split(name)
	if strings.Contains(pattern, "**") && slices.ContainsFunc(strings.Split(folder, "/"), isHidden) {
		return true
	}
	return isHidden(file) && slices.Contains([]string{"", ".crc", file}, path.Ext(file))
}

// match gives a pattern the same meaning on every file system, or refuses it.
func match(ctx context.Context, pattern string) (names []string, err error) {
	scheme, isDeep := schemeOf(pattern), strings.Contains(pattern, "**")
	if scheme == "" && isDeep {
		return matchDeep(filepath.Clean(pattern))
	}
	if isDeep && scheme != "gs" {
		return nil, lasting{fmt.Errorf("** cannot be listed on %s://; write */ for each level of folders", scheme)}
	}
	// GCS and S3 take all before the first * literally, so they get one in front of the first wildcard.
	first := strings.IndexAny(pattern, "*?[")
	isWidened := scheme != "" && first >= 0 && pattern[first] != '*'
	asked := pattern
	if isWidened {
		asked = pattern[:first] + "*" + pattern[first:]
	}
	err = onSystemOf(ctx, pattern, func(s filesystem.Interface) (err error) {
		names, err = s.List(ctx, asked)
		return err
	})
	switch {
	case errors.Is(err, filepath.ErrBadPattern):
		return nil, lasting{err}
	case err != nil || !isWidened:
		return names, err
	}
	return keepMatches(names, pattern)
}

// matchDeep matches a local pattern that has **.
func matchDeep(pattern string) ([]string, error) {
	root := filepath.Dir(pattern[:strings.IndexAny(pattern, "*?[")] + "*")
	if _, err := os.Stat(root); errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	names, err := filesBelow(root)
	if err != nil {
		return nil, err
	}
	return keepMatches(names, pattern)
}

// filesBelow follows links, as other patterns do. A circle of them ends in the system's error.
func filesBelow(folder string) (names []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		found := []string{filepath.Join(folder, entry.Name())}
		info, err := os.Stat(found[0])
		if err == nil && info.IsDir() {
			found, err = filesBelow(found[0])
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) { // a broken link matters only if it matches
			return nil, err
		}
		names = append(names, found...)
	}
	return names, nil
}

var (
	patternToken = regexp.MustCompile(`\*\*/?|[*?]|\[[^\]]*\]|\\.|[^*?[\\]+`)
	wildcards    = map[string]string{"**/": "(.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
)

func keepMatches(names []string, pattern string) ([]string, error) {
	translated := patternToken.ReplaceAllStringFunc(filepath.ToSlash(pattern), func(token string) string {
		switch {
		case wildcards[token] != "":
			return wildcards[token]
		case token[0] == '[':
			return token
		}
		return regexp.QuoteMeta(strings.TrimPrefix(token, `\`))
	})
	matcher, err := regexp.Compile("(?s)^" + translated + "$")
	if err != nil {
		return nil, lasting{filepath.ErrBadPattern}
	}
	return slices.DeleteFunc(names, func(name string) bool { return !matcher.MatchString(filepath.ToSlash(name)) }), nil
}
