package masks_test

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheStandardsPageNamesRealTestsAndFiles(t *testing.T) {
	repository := os.DirFS("..")
	tests := map[string]bool{}
	declaration := regexp.MustCompile(`(?m)^func (Test\w+)\(`)
	require.NoError(t, fs.WalkDir(repository, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(repository, path)
		for _, match := range declaration.FindAllSubmatch(source, -1) {
			tests[string(match[1])] = true
		}
		return err
	}))

	page, err := fs.ReadFile(repository, "docs/standards.md")
	require.NoError(t, err)
	cited := regexp.MustCompile("`(Test\\w+|[\\w/]+\\.go)`").FindAllStringSubmatch(string(page), -1)
	require.NotEmpty(t, cited)
	for _, match := range cited {
		_, err := fs.Stat(repository, match[1])
		assert.True(t, tests[match[1]] || err == nil, "%s does not exist", match[1])
	}
}
