package live

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyLoopbackGoesWithoutAToken(t *testing.T) {
	for _, address := range []string{"127.0.0.1:8080", "127.9.9.9:1", "[::1]:0", "LocalHost:8080"} {
		assert.NoError(t, checkExposure(address, ""), address)
	}
	for _, address := range []string{":8080", "0.0.0.0:8080", "[::]:8080", "192.0.2.1:8080", "bench.example:8080", "localhost.example:1"} {
		assert.ErrorContains(t, checkExposure(address, ""), "needs a token", address)
		assert.NoError(t, checkExposure(address, "secret"), address)
	}
	assert.ErrorContains(t, checkExposure("8080", "secret"), "write it like")
}

// elsewhere is an address in the range kept for documentation. Nothing listens there or connects to it.
var elsewhere = &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 8080}

// disguised listens on loopback, but says that it is elsewhere.
type disguised struct{ net.Listener }

func (disguised) Addr() net.Addr { return elsewhere }

func TestServeRefusesAnExposedListenerWithNoToken(t *testing.T) {
	assert.ErrorContains(t, Serve(t.Context(), disguised{loopback()}, simConfig(t)), "needs a token")
}

func TestAnExposedServerNeedsItsToken(t *testing.T) {
	const token = "correct-horse"
	reached := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	web := httptest.NewServer(newGuard(Config{Token: token, Hosts: []string{"bench.example"}}, elsewhere).wrap(reached))
	defer web.Close()
	s := &site{t: t, url: web.URL, http: web.Client()}
	s.http.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

	for _, path := range []string{"/", "/?token=", "/?token=wrong", "/api/events", "/api/frame?token=" + token, "/runs/a/report.html"} {
		assert.Equal(t, http.StatusUnauthorized, s.do("GET", path, "").status, path)
	}
	assert.Equal(t, http.StatusUnauthorized, s.do("POST", "/api/check", "", "Authorization", "Bearer wrong").status)
	assert.Equal(t, http.StatusUnauthorized, s.do("GET", "/", "", "Cookie", "psdbench-8080=").status)

	login := s.do("GET", "/?token="+token, "")
	assert.Equal(t, "/", login.header.Get("Location"))
	cookie, err := http.ParseSetCookie(login.header.Get("Set-Cookie"))
	require.NoError(t, err)
	assert.True(t, cookie.HttpOnly)
	assert.Equal(t, http.SameSiteLaxMode, cookie.SameSite)
	jar := cookie.Name + "=" + cookie.Value
	for host, status := range map[string]int{"192.0.2.1:8080": 200, "Bench.example:8080": 200, "other.example:8080": 403} {
		assert.Equal(t, status, s.do("GET", "/api/frame", "", "Cookie", jar, "Host", host).status, host)
	}
	assert.Equal(t, http.StatusOK, s.do("GET", "/api/frame", "", "Authorization", "Bearer "+token).status)
	assert.Equal(t, http.StatusForbidden, s.do("POST", "/api/run", "", "Cookie", jar, "Origin", "http://other.example").status)
}

func TestHostAndOriginAreChecked(t *testing.T) {
	s := start(t, simConfig(t))
	for _, c := range []struct {
		status       int
		method, path string
		headers      []string
	}{
		{200, "GET", "/", nil},
		{200, "GET", "/", []string{"Host", "localhost:9000"}},
		{200, "GET", "/", []string{"Host", "[::1]:9000"}},
		{403, "GET", "/", []string{"Host", "other.example"}},
		{403, "GET", "/", []string{"Host", "127.0.0.1.other.example:8080"}},
		{403, "GET", "/", []string{"Host", "192.0.2.1"}},
		{403, "POST", "/api/here", []string{"Host", "other.example", "Origin", "http://other.example"}},
		{204, "POST", "/api/here", []string{"Origin", s.url}},
		{403, "POST", "/api/here", []string{"Origin", "http://other.example"}},
		{403, "POST", "/api/here", []string{"Origin", "http://127.0.0.1:1"}},
		{403, "POST", "/api/check", []string{"Origin", "null"}},
		{403, "POST", "/api/check", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "navigate"}},
		{403, "GET", "/api/events", []string{"Sec-Fetch-Site", "same-site", "Sec-Fetch-Mode", "no-cors"}},
		{403, "GET", "/api/events", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "navigate"}},
		{200, "GET", "/", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "navigate"}},
		{405, "GET", "/api/run", nil},
	} {
		assert.Equal(t, c.status, s.do(c.method, c.path, "", c.headers...).status, "%v", c)
	}
	assert.Contains(t, s.do("GET", "/", "").header.Get("Content-Security-Policy"), "frame-ancestors 'none'")
}

// raw sends bytes as they stand, and returns the connection.
func (s *site) raw(request string) net.Conn {
	conn, err := new(net.Dialer).DialContext(s.t.Context(), "tcp", strings.TrimPrefix(s.url, "http://"))
	require.NoError(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	require.NoError(s.t, conn.SetDeadline(time.Now().Add(patience)))
	_, err = io.WriteString(conn, request)
	require.NoError(s.t, err)
	return conn
}

func TestBodiesAreLimited(t *testing.T) {
	s := start(t, simConfig(t))
	v := s.watch()
	for name, request := range map[string]string{
		"an upload, before it is read": fmt.Sprintf("POST /api/check HTTP/1.1\r\nContent-Length: %d\r\n\r\n", maxUpload+1),
		"a line":                       fmt.Sprintf("POST /api/line HTTP/1.1\r\nContent-Length: %d\r\n\r\n", 2*maxLineText),
		"a body of unstated length": fmt.Sprintf("POST /api/view HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n",
			maxCommand+1, strings.Repeat(" ", maxCommand+1)),
	} {
		request = strings.Replace(request, "\r\n", "\r\nHost: localhost\r\n"+clientHeader+": "+v.id+"\r\n", 1)
		status, err := bufio.NewReader(s.raw(request)).ReadString('\n')
		require.NoError(t, err)
		assert.Contains(t, status, " 413 ", name)
	}
}

func TestARequestThatNeverEndsIsDropped(t *testing.T) {
	t.Parallel()
	_, err := io.ReadAll(start(t, simConfig(t)).raw("GET / HTTP/1.1\r\nHost: localhost\r\n"))
	assert.NoError(t, err, "the server hangs up before our own deadline")
}

func TestOpenPagesAreLimited(t *testing.T) {
	b := newBoard(time.Minute)
	for range maxClients {
		require.NotNil(t, b.join())
	}
	assert.Nil(t, b.join())
}

func TestOnlyRunsAreServed(t *testing.T) {
	c := simConfig(t)
	outside := filepath.Dir(c.Runs)
	const secret = "not for the page"
	for name, text := range map[string]string{
		"runs/a #1/results.json": `{"format": 1, "verdict": "FAIL", "complete": true}`, "runs/a #1/report.html": "<p>report",
		"runs/a #1/plot.svg": "<svg/>", "runs/a #1/captures/1.csv": "1,2", "runs/a #1/.hidden": secret,
		"runs/notes.txt": secret, "runs/other/notes.txt": secret, "runs/b/notes.txt": secret,
		"private/results.json": `{"format": 1, "verdict": "FAIL", "complete": true, "reason": "` + secret + `"}`,
	} {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(outside, name)), 0o777))
		require.NoError(t, os.WriteFile(filepath.Join(outside, name), []byte(text), 0o666))
	}
	for link, target := range map[string]string{
		"linked": "../private", "a #1/relative": "../../private/results.json",
		"a #1/absolute": filepath.Join(outside, "private", "results.json"), "b/results.json": "../../private/results.json",
	} {
		if err := os.Symlink(target, filepath.Join(c.Runs, link)); err != nil {
			t.Skip("no symbolic links here:", err)
		}
	}
	s := start(t, c)
	list := decode[struct{ Runs []outcome }](t, s.do("GET", "/api/runs", "")).Runs
	require.Len(t, list, 1)
	report := s.do("GET", list[0].Report, "")
	assert.Equal(t, "<p>report", report.body)
	assert.Regexp(t, "^sandbox ", report.header.Get("Content-Security-Policy"))
	assert.NotContains(t, report.header.Get("Content-Security-Policy"), "allow-same-origin")
	assert.Equal(t, "application/octet-stream", s.do("GET", "/runs/a%20%231/plot.svg", "").header.Get("Content-Type"))

	for _, path := range []string{
		"", "notes.txt", "other/notes.txt", "b/notes.txt", "b/results.json", "linked/results.json", "../private/results.json",
		"%2e%2e/private/results.json", "A/..%2f..%2fprivate/results.json", "A/..%5c..%5cprivate%5cresults.json", "A/%2e%2e/notes.txt",
		"A/relative", "A/absolute", "A/.hidden", "A/captures", "A/captures/", "%2f" + filepath.ToSlash(outside) + "/private/results.json",
	} {
		got := s.do("GET", "/runs/"+strings.Replace(path, "A/", "a%20%231/", 1), "")
		assert.NotEqual(t, http.StatusOK, got.status, path)
		assert.NotContains(t, got.body, secret, path)
	}
}

func TestThePageRunsNoStepsAndReadsNoFiles(t *testing.T) {
	c := simConfig(t)
	v := start(t, c).watch()
	dir := t.TempDir()
	marker, trace := filepath.Join(dir, "marker"), filepath.Join(dir, "trace.csv")
	require.NoError(t, os.WriteFile(trace, []byte(flatTrace(-20)), 0o666))
	sequence := fmt.Sprintf("profile: 106a\nbefore:\n  - exec: [touch, %q]\n", marker)

	assert.Contains(t, decode[edited](t, v.post("line", sequence)).Problem, `unknown key "before"`)
	assert.NotEmpty(t, decode[edited](t, v.post("line", trace)).Problem)
	assert.NotEmpty(t, decode[checked](t, v.post("check?name=sequence.yaml", sequence)).Problem)
	assert.Equal(t, "trace.csv: the file is empty", decode[checked](t, v.post("check?rbw=1MHz&name="+trace, "")).Problem)
	assert.NoFileExists(t, marker)
	entries, _ := os.ReadDir(c.Runs)
	assert.Empty(t, entries, "what cannot be judged leaves no folder")
}
