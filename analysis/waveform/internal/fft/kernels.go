package fft

import "math"

// kernels are the inner loops. Every length is a multiple of lanes.
type kernels struct {
	// taper sets dst to (src − offset)·window.
	taper func(dst, src, window []float32, offset float32)
	// radix2 splits one transform into two halves.
	radix2 func(re, im, twiddles []float32)
	// radix4 splits each transform of 4·quarter values into four, in bit-reversed order.
	radix4 func(re, im, twiddles []float32, quarter int)
	// finish transforms each eight values, and adds their powers to sum in bit-reversed order.
	finish func(re, im, sum []float32)
}

var portable = kernels{taperGo, radix2Go, radix4Go, finishGo}

type vector = [lanes]float32

func taperGo(dst, src, window []float32, offset float32) {
	src, window = src[:len(dst)], window[:len(dst)]
	for i := range dst {
		dst[i] = (src[i] - offset) * window[i]
	}
}

func times(ar, ai, br, bi float32) (re, im float32) { return ar*br - ai*bi, ar*bi + ai*br }

func radix2Go(re, im, twiddles []float32) {
	half := len(re) / 2
	for j := 0; j < half; j += lanes {
		ar, ai, br, bi := (*vector)(re[j:]), (*vector)(im[j:]), (*vector)(re[j+half:]), (*vector)(im[j+half:])
		w := (*[2 * lanes]float32)(twiddles[2*j:])
		for l := range lanes {
			dr, di := ar[l]-br[l], ai[l]-bi[l]
			ar[l], ai[l] = ar[l]+br[l], ai[l]+bi[l]
			br[l], bi[l] = times(dr, di, w[l], w[l+lanes])
		}
	}
}

func radix4Go(re, im, twiddles []float32, quarter int) {
	for from := 0; from < len(re); from += 4 * quarter {
		for j := 0; j < quarter; j += lanes {
			r, i := re[from+j:], im[from+j:]
			ar, br, cr, dr := (*vector)(r), (*vector)(r[quarter:]), (*vector)(r[2*quarter:]), (*vector)(r[3*quarter:])
			ai, bi, ci, di := (*vector)(i), (*vector)(i[quarter:]), (*vector)(i[2*quarter:]), (*vector)(i[3*quarter:])
			w := (*[6 * lanes]float32)(twiddles[6*j:])
			for l := range lanes {
				t0r, t0i, t1r, t1i := ar[l]+cr[l], ai[l]+ci[l], ar[l]-cr[l], ai[l]-ci[l]
				t2r, t2i, t3r, t3i := br[l]+dr[l], bi[l]+di[l], bi[l]-di[l], dr[l]-br[l]
				ar[l], ai[l] = t0r+t2r, t0i+t2i
				br[l], bi[l] = times(t0r-t2r, t0i-t2i, w[l], w[l+lanes])
				cr[l], ci[l] = times(t1r+t3r, t1i+t3i, w[l+2*lanes], w[l+3*lanes])
				dr[l], di[l] = times(t1r-t3r, t1i-t3i, w[l+4*lanes], w[l+5*lanes])
			}
		}
	}
}

func finishGo(re, im, sum []float32) {
	const h = math.Sqrt2 / 2
	four := func(sum *[4]float32, ar, ai, br, bi, cr, ci, dr, di float32) {
		t0r, t0i, t1r, t1i := ar+cr, ai+ci, ar-cr, ai-ci
		t2r, t2i, t3r, t3i := br+dr, bi+di, bi-di, dr-br
		sum[0] += (t0r+t2r)*(t0r+t2r) + (t0i+t2i)*(t0i+t2i)
		sum[1] += (t0r-t2r)*(t0r-t2r) + (t0i-t2i)*(t0i-t2i)
		sum[2] += (t1r+t3r)*(t1r+t3r) + (t1i+t3i)*(t1i+t3i)
		sum[3] += (t1r-t3r)*(t1r-t3r) + (t1i-t3i)*(t1i-t3i)
	}
	for j := 0; j < len(re); j += lanes {
		r, i := (*vector)(re[j:]), (*vector)(im[j:])
		four((*[4]float32)(sum[j:]), r[0]+r[4], i[0]+i[4], r[1]+r[5], i[1]+i[5], r[2]+r[6], i[2]+i[6], r[3]+r[7], i[3]+i[7])
		br, bi := times(r[1]-r[5], i[1]-i[5], h, -h)
		dr, di := times(r[3]-r[7], i[3]-i[7], -h, -h)
		four((*[4]float32)(sum[j+4:]), r[0]-r[4], i[0]-i[4], br, bi, i[2]-i[6], r[6]-r[2], dr, di)
	}
}
