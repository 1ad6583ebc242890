package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/exit"
)

func TestServePrintsItsAddressAndEndsOnAnInterrupt(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	printed, stdout := io.Pipe()
	code := make(chan exit.Code, 1)
	args := []string{"serve", "--bench", "sim", "--profile", "106a", "--listen", "127.0.0.1:0", "--token", "auto", "--runs", t.TempDir()}
	go func() {
		code <- execute(ctx, args, strings.NewReader(""), stdout, io.Discard)
		_ = stdout.Close() // Closing a pipe cannot fail.
	}()
	address, err := bufio.NewReader(printed).ReadString('\n')
	require.NoError(t, err)
	require.Regexp(t, `^http://127\.0\.0\.1:\d+/\?token=\w{26}\n$`, address)

	page, token, _ := strings.Cut(strings.TrimSpace(address), "?token=")
	for given, status := range map[string]int{token: http.StatusOK, "wrong": http.StatusUnauthorized} {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, page, nil)
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer "+given)
		request.Close = true
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		assert.Equal(t, status, response.StatusCode)
	}
	interrupt()
	assert.Equal(t, exit.Interrupted, <-code)
}

func TestServeRefusesBadFlagsBeforeItListens(t *testing.T) {
	for flag, message := range map[string]string{"--points=5": "--points", "--listen=8080": "write it like", "--sim-fault=gremlin": "gremlin"} {
		var stdout, stderr strings.Builder
		code := execute(t.Context(), []string{"serve", "--bench=sim", "--profile=106a", "--listen=127.0.0.1:0", flag}, strings.NewReader(""), &stdout, &stderr)
		assert.Equal(t, exit.BadInput, code, flag)
		assert.Contains(t, stderr.String(), message)
		assert.Empty(t, stdout.String())
	}
}
