package scpi

import (
	"errors"
	"fmt"

	"psdbench/scpi/internal/link"
)

// Errors that callers can tell apart with errors.Is. A cancelled call returns its context's error.
var (
	// ErrTimeout means that the instrument did not answer in time.
	ErrTimeout = errors.New("timed out")
	// ErrUnanswered is the ErrTimeout of a query that the instrument has never answered, and so
	// probably does not know. The session does not send that query again.
	ErrUnanswered = fmt.Errorf("%w", ErrTimeout)
	// ErrLinkLost means that the connection broke or could not be made. The instrument may
	// have lost its settings.
	ErrLinkLost = errors.New("link lost")
	// ErrProtocol means that a reply was malformed, cut short, too large or not what was asked for.
	ErrProtocol = link.ErrProtocol
)

var errClosed = fmt.Errorf("%w: the session is closed", ErrLinkLost)

// connectError is an ErrLinkLost that reads as a failure to connect.
type connectError struct {
	address Address
	cause   error
}

func (e connectError) Error() string {
	return fmt.Sprintf("cannot connect to %s: %v", e.address, e.cause)
}

func (e connectError) Unwrap() []error { return []error{ErrLinkLost, e.cause} }

// excerpt quotes the start of what an instrument sent, for an error message.
func excerpt[T string | []byte](data T) string {
	const most = 60
	if len(data) > most {
		return fmt.Sprintf("%q...", data[:most])
	}
	return fmt.Sprintf("%q", data)
}
