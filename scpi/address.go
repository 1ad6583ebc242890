package scpi

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

type transport int

const (
	rawSocket transport = iota + 1
	serialPort
	vxi11Link
	hislipLink
	prologixTCP
	prologixSerial
)

const (
	hislipPort   = 4880
	prologixPort = 1234
)

// Address says how to reach an instrument. Addresses can be compared with ==.
type Address struct {
	transport transport
	host      string
	port      int    // for VXI-11, zero means "ask the portmapper"
	name      string // the serial port, or the device name of VXI-11 or HiSLIP
	gpib      int
}

var (
	interfacePattern = regexp.MustCompile(`(?i)^(PRLGX-)?(?:TCPIP\d*|ASRL(.*))$`)
	hostPattern      = regexp.MustCompile(`^[a-z0-9_][a-z0-9_.-]*$`)
	namePattern      = regexp.MustCompile(`^[A-Za-z][\w,.\[\]-]*$`)
	comPattern       = regexp.MustCompile(`(?i)^(?:\\\\\.\\)?(?:COM)?(\d+)$`)
	otherVISAPattern = regexp.MustCompile(`(?i)^(GPIB|USB|VXI|PXI|VICP)\d*$`)
)

const addressForms = "write host:port, TCPIP::host::5025::SOCKET, TCPIP::host::INSTR, TCPIP::host::hislip0::INSTR, " +
	"ASRL/dev/ttyUSB0::INSTR or PRLGX-TCPIP::host::1234::18::INSTR"

// ParseAddress reads a VISA resource string, host:port, or the name of a serial port.
// It does no I/O. Keywords may be in any case, and a board number (TCPIP0) is ignored.
//
//	TCPIP::host::5025::SOCKET                    raw TCP, also written host:5025
//	TCPIP::host[,port][::inst0][::INSTR]         VXI-11; a port skips the portmapper
//	TCPIP::host::hislip0[,port][::INSTR]         HiSLIP
//	ASRL/dev/ttyUSB0[::INSTR], ASRL3[::INSTR]    serial, also written /dev/ttyUSB0 or COM3
//	PRLGX-TCPIP::host[::1234]::18[::INSTR]       GPIB address 18 through a Prologix adapter
//	PRLGX-ASRL::/dev/ttyUSB0::18[::INSTR]        the same through the USB adapter
func ParseAddress(text string) (Address, error) {
	address, err := parseAddress(strings.TrimSpace(text))
	if err != nil {
		return Address{}, fmt.Errorf("address %s: %w", excerpt(text), err)
	}
	return address, nil
}

func parseAddress(text string) (Address, error) {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return Address{}, errors.New("it holds a control character")
	}
	fields := splitFields(text)
	match := interfacePattern.FindStringSubmatch(fields[0])
	if match == nil || len(fields) == 1 && strings.Contains(text, ":") && !strings.Contains(text, "/") {
		return parseShortForm(fields)
	}
	class, rest := "INSTR", fields[1:]
	if n := len(rest); n > 0 {
		if last := strings.ToUpper(rest[n-1]); last == "INSTR" || last == "SOCKET" || last == "INTFC" {
			class, rest = last, rest[:n-1]
		}
	}
	prologix, serial := match[1] != "", strings.EqualFold(fields[0][len(match[1]):][:1], "A")
	switch {
	case prologix && class != "INSTR":
		return Address{}, errors.New("name the instrument, not only the adapter: put its GPIB address last, " +
			"as in PRLGX-TCPIP::host::1234::18::INSTR or PRLGX-ASRL::/dev/ttyUSB0::18::INSTR")
	case prologix:
		return parsePrologix(serial, match[2], rest)
	case serial && class == "INSTR" && len(rest) == 0:
		return serialAddress(serialPort, match[2])
	case !serial && class == "SOCKET" && len(rest) == 2:
		return networkAddress(rawSocket, rest[0], rest[1])
	case !serial && class == "INSTR" && len(rest) == 1:
		return parseInstrument(rest[0], "inst0")
	case !serial && class == "INSTR" && len(rest) == 2:
		return parseInstrument(rest[0], rest[1])
	}
	return Address{}, errors.New(addressForms)
}

// splitFields splits at "::", except inside the brackets of an IPv6 address.
func splitFields(text string) []string {
	var fields []string
	start, bracketed := 0, false
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] == '[' || text[i] == ']':
			bracketed = text[i] == '['
		case !bracketed && strings.HasPrefix(text[i:], "::"):
			fields = append(fields, text[start:i])
			i++
			start = i + 1
		}
	}
	return append(fields, text[start:])
}

func parseShortForm(fields []string) (Address, error) {
	text := fields[0]
	switch {
	case len(fields) > 1 && otherVISAPattern.MatchString(text):
		return Address{}, fmt.Errorf("%s needs a VISA library, which psdbench does not use: take the instrument's LAN port, "+
			"or for GPIB a Prologix adapter (PRLGX-TCPIP::host::1234::18::INSTR)", text)
	case len(fields) > 1:
		return Address{}, errors.New(addressForms)
	case strings.HasPrefix(text, "/"), comPattern.MatchString(text) && strings.Contains(strings.ToUpper(text), "COM"):
		return serialAddress(serialPort, text)
	}
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		return Address{}, errors.New(addressForms)
	}
	return networkAddress(rawSocket, host, port)
}

func parseInstrument(host, name string) (Address, error) {
	if _, err := strconv.Atoi(name); err == nil {
		return Address{}, fmt.Errorf("%s looks like the port of a raw socket: end the address with ::SOCKET", name)
	}
	if !namePattern.MatchString(name) || strings.EqualFold(name, "INSTR") || strings.Count(name, "[") != strings.Count(name, "]") {
		return Address{}, fmt.Errorf("%q is not a device name such as inst0, gpib0,18 or hislip0", name)
	}
	if strings.HasPrefix(strings.ToLower(name), "hislip") {
		name, port, found := strings.Cut(strings.ToLower(name), ",")
		if !found {
			port = strconv.Itoa(hislipPort)
		}
		address, err := networkAddress(hislipLink, host, port)
		address.name = name
		return address, err
	}
	address, err := Address{transport: vxi11Link}, error(nil)
	if host, port, found := strings.Cut(host, ","); found {
		address, err = networkAddress(vxi11Link, host, port)
	} else {
		address.host, err = parseHost(host)
	}
	address.name = name
	if lower := strings.ToLower(name); strings.HasPrefix(lower, "inst") {
		address.name = lower
	}
	return address, err
}

// parsePrologix extends the adapter's address in pyvisa (PRLGX-TCPIP::host::1234::INTFC)
// with the instrument's GPIB address, which pyvisa takes as a second resource.
func parsePrologix(serial bool, attached string, rest []string) (address Address, err error) {
	switch {
	case serial && len(rest) == 1:
		address, err = serialAddress(prologixSerial, attached)
	case serial && len(rest) == 2:
		address, err = serialAddress(prologixSerial, rest[0])
	case !serial && len(rest) == 2:
		address, err = networkAddress(prologixTCP, rest[0], strconv.Itoa(prologixPort))
	case !serial && len(rest) == 3:
		address, err = networkAddress(prologixTCP, rest[0], rest[1])
	default:
		err = errors.New("write PRLGX-TCPIP::host::1234::18::INSTR or PRLGX-ASRL::/dev/ttyUSB0::18::INSTR, for GPIB address 18")
	}
	if err != nil {
		return Address{}, err
	}
	address.gpib, err = parseNumber("GPIB address", rest[len(rest)-1], 0, 30)
	return address, err
}

func serialAddress(kind transport, name string) (Address, error) {
	if match := comPattern.FindStringSubmatch(name); match != nil {
		number, err := parseNumber("serial port", match[1], 1, 4096)
		return Address{transport: kind, name: "COM" + strconv.Itoa(number)}, err
	}
	name = path.Clean(name)
	if !path.IsAbs(name) || strings.HasSuffix(name, ":") || strings.Contains(name, "::") || strings.ContainsAny(name, "[]") {
		return Address{}, errors.New("name the serial port by its full path or its number, as in ASRL/dev/ttyUSB0::INSTR or ASRL3::INSTR")
	}
	return Address{transport: kind, name: name}, nil
}

func networkAddress(kind transport, host, port string) (address Address, err error) {
	address.transport = kind
	if address.host, err = parseHost(host); err != nil {
		return Address{}, err
	}
	address.port, err = parseNumber("port", port, 1, 65535)
	return address, err
}

func parseHost(text string) (string, error) {
	if ip, err := netip.ParseAddr(strings.Trim(text, "[]")); err == nil && !strings.ContainsAny(ip.Zone(), ",[]") {
		return ip.String(), nil
	}
	if host := strings.ToLower(text); hostPattern.MatchString(host) {
		return host, nil
	}
	return "", fmt.Errorf("%q is not a host name or an IP address", text)
}

func parseNumber(what, text string, least, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("%s %q is not a number from %d to %d", what, text, least, most)
	}
	return n, nil
}

// String returns the address as a full VISA resource string, which ParseAddress reads back.
func (a Address) String() string {
	host := a.host
	if strings.Contains(host, ":") {
		host = "[" + host + "]"
	}
	switch a.transport {
	case rawSocket:
		return fmt.Sprintf("TCPIP::%s::%d::SOCKET", host, a.port)
	case serialPort:
		return fmt.Sprintf("ASRL%s::INSTR", strings.TrimPrefix(a.name, "COM"))
	case vxi11Link:
		return fmt.Sprintf("TCPIP::%s%s::%s::INSTR", host, a.portUnless(0), a.name)
	case hislipLink:
		return fmt.Sprintf("TCPIP::%s::%s%s::INSTR", host, a.name, a.portUnless(hislipPort))
	case prologixTCP:
		return fmt.Sprintf("PRLGX-TCPIP::%s::%d::%d::INSTR", host, a.port, a.gpib)
	case prologixSerial:
		return fmt.Sprintf("PRLGX-ASRL::%s::%d::INSTR", a.name, a.gpib)
	}
	return ""
}

func (a Address) portUnless(usual int) string {
	if a.port == usual {
		return ""
	}
	return "," + strconv.Itoa(a.port)
}

// Device names the physical instrument, for use as the key of a lock. The socket, VXI-11
// and HiSLIP addresses of one host give one name. Ports count only where one host stands
// for many instruments: on loopback, and at a raw port that analyzers do not use, as on a
// serial device server. A Prologix adapter serves one client, so it counts as one device.
// Host names are not looked up.
func (a Address) Device() string {
	ip, _ := netip.ParseAddr(a.host) // a host name gives the zero Addr
	switch {
	case a.host == "":
		return a.name
	case a.host == "localhost" || ip.IsLoopback():
		return net.JoinHostPort("localhost", strconv.Itoa(cmp.Or(a.port, 111)))
	case a.transport == rawSocket && a.port != 5025 && a.port != 5024 && a.port != 5023 && a.port != 5555:
		return a.hostPort()
	case a.transport == vxi11Link && strings.Contains(a.name, ","): // behind a LAN-to-GPIB gateway
		return a.host + "/" + strings.ToLower(a.name)
	}
	return a.host
}

func (a Address) hostPort() string { return net.JoinHostPort(a.host, strconv.Itoa(a.port)) }
