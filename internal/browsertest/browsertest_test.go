package browsertest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryKindOfConsoleErrorIsCaught(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a page.html")
	require.NoError(t, os.WriteFile(path, []byte(
		`<p>hello</p><img src="absent.png"><script>console.log("harmless"); console.error("logged"); thrown()</script>`), 0o666))
	page := Open(t)
	page.Visit(path)
	assert.Equal(t, "hello", page.Text("p"))

	problems := strings.Join(page.TakeErrors(), "\n")
	for _, want := range []string{"absent.png", "logged", "thrown"} {
		assert.Contains(t, problems, want)
	}
	assert.NotContains(t, problems, "harmless")
}
