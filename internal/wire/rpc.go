package wire

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// The statuses of an accepted RPC call (RFC 5531, 9).
const (
	rpcSuccess = iota
	rpcProgramUnavailable
	rpcProgramMismatch
	rpcProcedureUnavailable
	rpcGarbageArguments
)

var errBadRPC = errors.New("not an RPC call of a sane size")

// readRecord reads the fragments of one RPC message.
func readRecord(r io.Reader) ([]byte, error) {
	var record []byte
	for {
		var mark [4]byte
		if _, err := io.ReadFull(r, mark[:]); err != nil {
			return nil, err
		}
		size := int(binary.BigEndian.Uint32(mark[:]) & 0x7FFFFFFF)
		if size > 2*maxMessage-len(record) {
			return nil, errBadRPC
		}
		record = slices.Grow(record, size)[:len(record)+size]
		if _, err := io.ReadFull(r, record[len(record)-size:]); err != nil {
			return nil, err
		}
		if mark[0]&0x80 != 0 {
			return record, nil
		}
	}
}

// xdr reads the fields of a record. After its end, they are zero and short is set.
type xdr struct {
	data  []byte
	short bool
}

func (x *xdr) word() uint32 {
	if len(x.data) < 4 {
		x.short = true
		return 0
	}
	word := binary.BigEndian.Uint32(x.data)
	x.data = x.data[4:]
	return word
}

func (x *xdr) opaque() []byte {
	size := uint64(x.word())
	padded := (size + 3) / 4 * 4
	if padded > uint64(len(x.data)) {
		x.short = true
		return nil
	}
	value := x.data[:size]
	x.data = x.data[padded:]
	return value
}

type rpcCall struct {
	xid, program, version, procedure uint32
	arguments                        *xdr
}

func parseCall(record []byte) (rpcCall, error) {
	x := &xdr{data: record}
	xid, kind, rpcVersion := x.word(), x.word(), x.word()
	call := rpcCall{xid, x.word(), x.word(), x.word(), x}
	for range 2 { // the credentials and the verifier
		x.word()
		x.opaque()
	}
	if x.short || kind != 0 || rpcVersion != 2 {
		return rpcCall{}, errBadRPC
	}
	return call, nil
}

// rpcReply is the outcome of a call: words, then opaque data unless that is nil.
type rpcReply struct {
	status uint32
	words  []uint32
	opaque []byte
}

func results(words ...uint32) rpcReply { return rpcReply{words: words} }

func (r rpcReply) encode(xid uint32) []byte {
	record := make([]byte, 4, 64+len(r.opaque))
	// REPLY, MSG_ACCEPTED and a null verifier come before the status.
	for _, word := range append([]uint32{xid, 1, 0, 0, 0, r.status}, r.words...) {
		record = binary.BigEndian.AppendUint32(record, word)
	}
	if r.opaque != nil {
		record = append(binary.BigEndian.AppendUint32(record, uint32(len(r.opaque))), r.opaque...)
		for len(record)%4 != 0 {
			record = append(record, 0)
		}
	}
	binary.BigEndian.PutUint32(record, 0x80000000|uint32(len(record)-4))
	return record
}
