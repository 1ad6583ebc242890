package scpi

import (
	"bytes"
	"regexp"
	"slices"
	"time"

	"psdbench/scpi/internal/link"
)

// quietTime is the pause after which a burst of unasked bytes counts as over.
const quietTime = 100 * time.Millisecond

var (
	// No IEEE 488.2 reply starts like "SCPI> " or ">>".
	promptPattern   = regexp.MustCompile(`^[\w-]{0,24}>+ ?`)
	greetingPattern = regexp.MustCompile(`(?i)^\W*(welcome|connected to|hello)\b`)
)

// chatter is what a connection knows of the bytes that a stream sends besides replies:
// greetings, prompts and echoes.
type chatter struct {
	prompt []byte
	// unechoed holds the messages sent since the last reply, whose echoes may yet come.
	unechoed []string
	echoes   bool
	answered bool
	// greeting says that a greeting began after the first message had been sent.
	greeting bool
	// greeted says that one came before it, and may have a blank line still to send.
	greeted bool
}

func (c *conn) expectEcho(msg string) {
	const most = 4096
	if c.stream != nil && len(c.unechoed) < most {
		c.unechoed = append(c.unechoed, msg)
	}
}

// drainGreeting waits for a greeting, discards it, and says whether there was one.
func (c *conn) drainGreeting(wait time.Duration) (bool, error) {
	if greeted, err := c.fillWithin(wait); !greeted {
		return false, err
	}
	c.greeted = true
	return true, c.drain()
}

// drain discards bytes until they pause. An unfinished last line may be the prompt.
func (c *conn) drain() error {
	for giveUp := time.Now().Add(c.timeout + quietTime); ; {
		more, err := c.fillWithin(quietTime)
		if err != nil {
			c.discard()
			return err
		}
		if !more {
			break
		}
		if time.Now().After(giveUp) {
			return link.Protocolf("the instrument keeps sending unasked: %s", excerpt(c.buffered()))
		}
	}
	data := c.buffered()
	c.learnPrompt(data[bytes.LastIndexAny(data, "\r\n")+1:])
	c.discard()
	c.afterBlock = false
	return nil
}

func (c *conn) learnPrompt(text []byte) bool {
	const longest = 40
	trimmed := bytes.TrimRight(text, " ")
	if len(trimmed) == 0 || len(text) > longest || !bytes.ContainsAny(trimmed[len(trimmed)-1:], ">$#:%]") || string(text) == "#" {
		return false
	}
	c.prompt = bytes.Clone(text)
	return true
}

// promptLength returns the length of the prompt that data starts with, or zero.
func (c *conn) promptLength(data []byte) int {
	if len(c.prompt) > 0 && bytes.HasPrefix(data, c.prompt) {
		return len(c.prompt)
	}
	if head := data[:min(len(data), 32)]; bytes.IndexByte(head, '>') >= 0 {
		return len(promptPattern.Find(head))
	}
	return 0
}

// skipFiller drops the buffered prompts, and the line ends that cannot be an empty reply.
func (c *conn) skipFiller() {
	for c.stream != nil && c.start < c.end {
		data := c.buffered()
		chatty := c.crEnds || c.echoes || len(c.prompt) > 0
		switch n := c.promptLength(data); {
		case n > 0:
			if n > len(c.prompt) {
				c.prompt = bytes.Clone(data[:n])
			}
			c.start += n
		case data[0] == '\n' && (chatty || c.afterBlock):
			c.afterBlock = false
			c.start++
		case data[0] == '\r' && (chatty || c.afterBlock), data[0] == ',' && c.afterBlock, data[0] == ' ' && len(c.prompt) > 0:
			c.start++
		default:
			return
		}
	}
}

// echoIndex returns which of the unechoed messages a line repeats, or -1.
func (c *conn) echoIndex(line []byte) int {
	line = bytes.TrimSpace(line)
	return slices.IndexFunc(c.unechoed, func(msg string) bool {
		before, found := bytes.CutSuffix(line, bytes.TrimSpace([]byte(msg)))
		return found && (len(before) == 0 || !c.answered && c.learnPrompt(before))
	})
}

// isChatter says whether a line that came in place of a reply is an echo or a late greeting.
func (c *conn) isChatter(line []byte) (bool, error) {
	if c.stream == nil {
		return false, nil
	}
	i := c.echoIndex(line)
	switch {
	case i >= 0 && (c.echoes || i == len(c.unechoed)-1):
	case i >= 0, !c.answered && c.mayBeGreeting(line):
		// An instrument that puts headers in its replies answers "FREQ?" with the very "FREQ 1"
		// that set it. So a doubtful line is chatter only if something follows it.
		if followed, err := c.followed(5 * quietTime); !followed {
			return false, err
		}
	default:
		return false, nil
	}
	if i >= 0 {
		c.echoes, c.unechoed = true, c.unechoed[i+1:]
	}
	return true, nil
}

// mayBeGreeting judges a line that comes before a connection's first reply.
func (c *conn) mayBeGreeting(line []byte) bool {
	if n := len(c.unechoed); n > 0 && isProbe(c.unechoed[n-1]) {
		return !identityPattern.Match(bytes.TrimSpace(line)) || greetingPattern.Match(line)
	}
	c.greeting = c.greeting || greetingPattern.Match(line)
	return c.greeting || c.greeted && len(bytes.TrimSpace(line)) == 0
}

// followed says whether more than prompts and white space arrives, with no pause over wait.
// A hang-up counts as silence here, and shows in the next call.
func (c *conn) followed(wait time.Duration) (bool, error) {
	for giveUp := time.Now().Add(c.timeout + wait); time.Now().Before(giveUp); {
		c.skipFiller()
		if rest := bytes.TrimSpace(c.buffered()); len(rest) > 0 && !bytes.HasPrefix(c.prompt, rest) {
			return true, nil
		}
		if more, _ := c.fillWithin(min(c.timeout, wait)); !more {
			return false, c.ctx.Err()
		}
	}
	return true, nil
}

// dropUnasked discards what has arrived since the last reply, which cannot be the answer to
// a query that is yet to be sent. It also notices a peer that has hung up.
func (c *conn) dropUnasked() error {
	if c.stream == nil {
		return nil
	}
	// Looking again straight after a read would cost a system call and learn next to nothing.
	if time.Since(c.lastRead) > 20*time.Microsecond {
		if _, err := c.poll(); err != nil {
			return err
		}
	}
	for c.skipFiller(); c.start < c.end; c.skipFiller() {
		length := c.lineLength(0)
		if length < 0 {
			more, err := c.fillWithin(quietTime)
			if err != nil {
				return err
			}
			if more && c.end-c.start < 4096 {
				continue
			}
			return c.drain()
		}
		line := c.buffered()[:length]
		if i := c.echoIndex(line); i >= 0 {
			c.echoes, c.unechoed = true, c.unechoed[i+1:]
		} else if len(bytes.TrimSpace(line)) > 0 {
			return c.drain()
		}
		c.log.discarded(line)
		c.start += length + 1
	}
	return nil
}
