package live

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
)

// safeTokenLength is the least that is hard to guess.
const safeTokenLength = 16

// Listen checks the configuration and listens at HOST:PORT. It returns the address to open in a
// browser, token and all, and adds that address's host to c.Hosts.
func (c *Config) Listen(ctx context.Context, address string) (net.Listener, string, error) {
	if err := c.validate(address); err != nil {
		return nil, "", err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, "", fmt.Errorf("%w: choose another --listen", err)
	}
	host, _, _ := net.SplitHostPort(address)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	if host == "" || net.ParseIP(host).IsUnspecified() {
		name, _ := os.Hostname()
		host = cmp.Or(name, "localhost")
	}
	c.Hosts = append(c.Hosts, host)
	page := url.URL{Scheme: "http", Host: net.JoinHostPort(host, port), Path: "/"}
	if c.Token != "" {
		page.RawQuery = url.Values{"token": {c.Token}}.Encode()
		if len(c.Token) < safeTokenLength {
			c.Run.Log.Warn().Msg("the token is short enough to guess: --token auto makes a good one")
		}
	}
	return listener, page.String(), nil
}
