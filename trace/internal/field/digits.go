package field

import (
	"encoding/binary"
	"math/bits"
)

const (
	inEachByte = 0x0101010101010101
	wordBytes  = 8
)

// LeadingInteger reads up to 18 digits from the start of text.
func LeadingInteger(text []byte) (number int64, length int) {
	if len(text) >= wordBytes {
		word, count := leadingDigits(text)
		if number, length = valueOf(word<<(64-8*count)), count; count < wordBytes {
			return number, length
		}
	}
	for text = text[:min(len(text), 18)]; length < len(text) && text[length]-'0' <= 9; length++ {
		number = number*10 + int64(text[length]-'0')
	}
	return number, length
}

// fraction reads the digits after a decimal mark.
func fraction(text []byte) (billionths int64, rest []byte) {
	if len(text) >= wordBytes {
		if word, count := leadingDigits(text); count < wordBytes {
			return 10 * valueOf(word&(1<<(8*count)-1)), text[count:]
		}
	}
	weight := int64(1e8)
	for ; len(text) > 0 && text[0]-'0' <= 9; text = text[1:] {
		billionths += int64(text[0]-'0') * weight
		weight /= 10
	}
	return billionths, text
}

// leadingDigits returns eight bytes less '0', the first lowest, and how many at the start are digits.
// A loop over them would end at a different place each time, and be mispredicted.
func leadingDigits(text []byte) (word uint64, count int) {
	word = binary.LittleEndian.Uint64(text) ^ '0'*inEachByte
	return word, bits.TrailingZeros64((word+(0x80-10)*inEachByte|word)&(0x80*inEachByte)) / 8
}

// valueOf joins eight digits into pairs, the pairs into fours, and those into one number.
func valueOf(digits uint64) int64 {
	digits = digits * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	digits = digits * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return int64(digits * (10000<<32 + 1) >> 32)
}
