package live

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
)

const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// checkExposure refuses an address that other computers may reach, unless there is a token.
func checkExposure(address, token string) error {
	host, _, err := net.SplitHostPort(address)
	switch {
	case err != nil:
		return fmt.Errorf("--listen: write it like 127.0.0.1:8080, not %q", address)
	case token == "" && !isLoopback(host):
		return fmt.Errorf("--listen %s lets other computers drive the bench, so it needs a token: add --token auto, or listen on 127.0.0.1", address)
	}
	return nil
}

// isLoopback looks up no name, since whoever owns a name decides what it resolves to.
func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// guard decides which requests reach the routes.
type guard struct {
	// exposed says that the server listens beyond loopback.
	exposed bool
	hosts   []string
	// secret is the token's digest, or empty. The cookie holds it, since a token may hold what a cookie cannot.
	secret string
	// cookie has the port in its name, because browsers share cookies between the ports of a host.
	cookie string
}

func newGuard(c Config, address net.Addr) *guard {
	host, port, _ := net.SplitHostPort(address.String())
	g := &guard{exposed: !isLoopback(host), hosts: slices.Clone(c.Hosts), cookie: "psdbench-" + port}
	if c.Token != "" {
		g.secret = digest(c.Token)
	}
	if name, err := os.Hostname(); err == nil && g.exposed {
		g.hosts = append(g.hosts, name, name+".local")
	}
	return g
}

func digest(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}

func (g *guard) wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", pagePolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		switch {
		case !g.knowsHost(r.Host):
			http.Error(w, "psdbench does not answer to this host name: use its address, or start it with --allow-host NAME.", http.StatusForbidden)
		case isForeign(r):
			http.Error(w, "psdbench takes no requests from other sites' pages.", http.StatusForbidden)
		case g.secret != "" && r.Method == http.MethodGet && r.URL.Path == "/" && g.matches(digest(r.URL.Query().Get("token"))):
			// Lax, not Strict: a link in a sandboxed report counts as coming from another site.
			http.SetCookie(w, &http.Cookie{Name: g.cookie, Value: g.secret, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
			http.Redirect(w, r, "/", http.StatusSeeOther)
		case !g.authorised(r):
			h.Set("WWW-Authenticate", "Bearer")
			http.Error(w, "A token is needed: open the address that psdbench serve printed, with its ?token=.", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// knowsHost stops DNS rebinding, in which a page under a stranger's name is pointed at this server.
// Any port is taken, so that an SSH tunnel works.
func (g *guard) knowsHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	_, notIP := netip.ParseAddr(host)
	return isLoopback(host) || g.exposed && notIP == nil ||
		slices.ContainsFunc(g.hosts, func(name string) bool { return strings.EqualFold(name, host) })
}

// isForeign reports whether another origin's page made the request. Such a page may only link to
// ours: even a GET under /api/ can make its sender the driver.
func isForeign(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		return !strings.EqualFold(origin, "http://"+r.Host) && !strings.EqualFold(origin, "https://"+r.Host)
	}
	switch r.Header.Get("Sec-Fetch-Site") {
	case "", "none", "same-origin":
		return false
	}
	return r.Method != http.MethodGet || r.Header.Get("Sec-Fetch-Mode") != "navigate" || strings.HasPrefix(r.URL.Path, "/api/")
}

func (g *guard) authorised(r *http.Request) bool {
	if g.secret == "" {
		return !g.exposed
	}
	if token, ok := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer "); ok {
		return g.matches(digest(token))
	}
	cookie, err := r.Cookie(g.cookie)
	return err == nil && g.matches(cookie.Value)
}

func (g *guard) matches(secret string) bool {
	return subtle.ConstantTimeCompare([]byte(secret), []byte(g.secret)) == 1
}
