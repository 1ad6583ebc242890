package table

import (
	"math"
	"math/bits"
)

// powersOfTen are those that a float64 holds exactly.
var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// powersOfFive are those that a uint64 holds.
var powersOfFive = func() (p [28]uint64) {
	p[0] = 1
	for i := 1; i < len(p); i++ {
		p[i] = 5 * p[i-1]
	}
	return p
}()

// scanDecimal reads the number that starts at text[i], times 10^shift, and returns where
// it ends. The value is correctly rounded, as strconv's is. For anything but a plain
// number of up to 19 digits and moderate size, end is -1 and the caller takes the slow path.
func scanDecimal(text []byte, i int, mark byte, shift int) (v float64, end int) {
	negative := false
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		negative = text[i] == '-'
		i++
	}
	start := i
	mantissa, i := scanDigits(text, i, 0)
	digits := i - start
	if i+1 < len(text) && text[i] == mark && text[i+1]-'0' <= 9 {
		start = i + 1
		mantissa, i = scanDigits(text, start, mantissa)
		digits += i - start
		shift -= i - start
	}
	if digits == 0 || digits > 19 {
		return 0, -1
	}
	if i < len(text) && text[i]|0x20 == 'e' {
		var exponent int
		if exponent, i = scanExponent(text, i+1); i < 0 {
			return 0, -1
		}
		shift += exponent
	}
	// With both operands exact, one operation rounds once (Clinger, 1990).
	switch exact := mantissa < 1<<53; {
	case exact && shift <= 0 && -shift < len(powersOfTen):
		v = float64(int64(mantissa)) / powersOfTen[-shift]
	case exact && shift > 0 && shift < len(powersOfTen):
		v = float64(int64(mantissa)) * powersOfTen[shift]
	case !exact && shift <= 0 && -shift < len(powersOfFive):
		v = divideByPowerOfTen(mantissa, -shift)
	default:
		return 0, -1
	}
	if negative {
		v = -v
	}
	return v, i
}

// scanDigits appends the digits at text[i] to n.
func scanDigits(text []byte, i int, n uint64) (value uint64, end int) {
	for ; uint(i) < uint(len(text)); i++ {
		digit := uint64(text[i]) - '0'
		if digit > 9 {
			break
		}
		n = 10*n + digit
	}
	return n, i
}

func scanExponent(text []byte, i int) (exponent, end int) {
	sign := 1
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		if text[i] == '-' {
			sign = -1
		}
		i++
	}
	start := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		exponent = 10*exponent + int(text[i]-'0')
	}
	if i == start || i-start > 4 {
		return 0, -1
	}
	return sign * exponent, i
}

// divideByPowerOfTen returns n/10^k = n/5^k/2^k for n > 0. An integer division gives at
// least 62 bits of the quotient. Setting the last of them if anything remains keeps
// a value just over half-way from looking like a tie when it is rounded to 53.
func divideByPowerOfTen(n uint64, k int) float64 {
	nZeros, dZeros := bits.LeadingZeros64(n), bits.LeadingZeros64(powersOfFive[k])
	n <<= nZeros
	quotient, remainder := bits.Div64(n>>2, n<<62, powersOfFive[k]<<dZeros)
	if remainder != 0 {
		quotient |= 1
	}
	twoToThe := math.Float64frombits(uint64(1023+dZeros-nZeros-62-k) << 52)
	return float64(int64(quotient)) * twoToThe
}
