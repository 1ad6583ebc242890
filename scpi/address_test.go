package scpi_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/scpi"
)

var addresses = []struct{ text, canonical, device string }{
	{"TCPIP::10.0.0.5::5025::SOCKET", "TCPIP::10.0.0.5::5025::SOCKET", "10.0.0.5"},
	{" tcpip0::SA.lab::5555::socket ", "TCPIP::sa.lab::5555::SOCKET", "sa.lab"},
	{"sa.lab:4001", "TCPIP::sa.lab::4001::SOCKET", "sa.lab:4001"},
	{"asrl-box:5025", "TCPIP::asrl-box::5025::SOCKET", "asrl-box"},
	{"[::1]:5025", "TCPIP::[::1]::5025::SOCKET", "localhost:5025"},
	{"127.0.0.1:5025", "TCPIP::127.0.0.1::5025::SOCKET", "localhost:5025"},
	{"TCPIP::[fe80::1%eth0]::5025::SOCKET", "TCPIP::[fe80::1%eth0]::5025::SOCKET", "fe80::1%eth0"},
	{"TCPIP::10.0.0.5", "TCPIP::10.0.0.5::inst0::INSTR", "10.0.0.5"},
	{"TCPIP0::10.0.0.5::INSTR", "TCPIP::10.0.0.5::inst0::INSTR", "10.0.0.5"},
	{"TCPIP::10.0.0.5,1024::INST0::INSTR", "TCPIP::10.0.0.5,1024::inst0::INSTR", "10.0.0.5"},
	{"TCPIP::gateway::gpib0,18::INSTR", "TCPIP::gateway::gpib0,18::INSTR", "gateway/gpib0,18"},
	{"TCPIP::10.0.0.5::HiSLIP0", "TCPIP::10.0.0.5::hislip0::INSTR", "10.0.0.5"},
	{"TCPIP::localhost::hislip1,4881::INSTR", "TCPIP::localhost::hislip1,4881::INSTR", "localhost:4881"},
	{"ASRL/dev/ttyUSB0::INSTR", "ASRL/dev/ttyUSB0::INSTR", "/dev/ttyUSB0"},
	{"/dev/serial/by-path/pci-0:1.0", "ASRL/dev/serial/by-path/pci-0:1.0::INSTR", "/dev/serial/by-path/pci-0:1.0"},
	{"ASRL3::INSTR", "ASRL3::INSTR", "COM3"},
	{"asrlcom3", "ASRL3::INSTR", "COM3"},
	{`\\.\COM12`, "ASRL12::INSTR", "COM12"},
	{"PRLGX-TCPIP::10.0.0.9::18", "PRLGX-TCPIP::10.0.0.9::1234::18::INSTR", "10.0.0.9"},
	{"prlgx-tcpip0::10.0.0.9::99::0::instr", "PRLGX-TCPIP::10.0.0.9::99::0::INSTR", "10.0.0.9"},
	{"PRLGX-ASRL0::COM4::18::INSTR", "PRLGX-ASRL::COM4::18::INSTR", "COM4"},
	{"PRLGX-ASRL/dev/ttyUSB1::18", "PRLGX-ASRL::/dev/ttyUSB1::18::INSTR", "/dev/ttyUSB1"},
}

func TestParseAddress(t *testing.T) {
	for _, c := range addresses {
		got, err := scpi.ParseAddress(c.text)
		require.NoError(t, err)
		assert.Equal(t, c.canonical, got.String())
		assert.Equal(t, c.device, got.Device(), c.text)
	}
}

func TestBadAddressesSayWhy(t *testing.T) {
	for text, says := range map[string]string{
		"":                                  "write host:port",
		"10.0.0.5":                          "write host:port",
		"TCPIP::host::SOCKET":               "write host:port",
		"TCPIP::host::5025":                 "end the address with ::SOCKET",
		"host:65536":                        "from 1 to 65535",
		":5025":                             "not a host name",
		"TCPIP::a b::INSTR":                 "not a host name",
		"TCPIP::host::hislip0,x::INSTR":     `port "x"`,
		"GPIB0::18::INSTR":                  "Prologix",
		"USB0::0x0957::0x0B0B::MY1::INSTR":  "needs a VISA library",
		"PRLGX-TCPIP::host::1234::INTFC":    "GPIB address last",
		"PRLGX-TCPIP::host::1234::31":       "from 0 to 30",
		"ASRLttyUSB0::INSTR":                "full path",
		"TCPIP::host\n*RST::5025::SOCKET":   "control character",
		"TCPIP::host::inst0::extra::INSTR":  "write host:port",
		"TCPIP::host::inst 0;*RST::INSTR":   "not a device name",
		"PRLGX-ASRL::/dev/ttyUSB0::x::INST": "PRLGX-ASRL::/dev/ttyUSB0::18::INSTR",
	} {
		_, err := scpi.ParseAddress(text)
		assert.ErrorContains(t, err, says, text)
	}
}

func TestSerialOptions(t *testing.T) {
	assert.NoError(t, scpi.SerialOptions{}.Validate())
	assert.NoError(t, scpi.SerialOptions{Baud: 300, Framing: "7e2", Terminator: "CRLF"}.Validate())
	assert.ErrorContains(t, scpi.SerialOptions{Baud: 9601}.Validate(), "9600")
	assert.ErrorContains(t, scpi.SerialOptions{Framing: "9N1"}.Validate(), "like 8N1")
	assert.ErrorContains(t, scpi.SerialOptions{Terminator: `\n`}.Validate(), "lf, cr or crlf")
}

func FuzzAddress(f *testing.F) {
	for _, c := range addresses {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		address, err := scpi.ParseAddress(text)
		if err != nil {
			return
		}
		again, err := scpi.ParseAddress(address.String())
		require.NoError(t, err)
		assert.Equal(t, address, again)
		assert.NotEmpty(t, address.Device())
	})
}
