package quality

// Spectrum measures how unsteady a video is, slot by slot. The zero value has
// seen no slots.
type Spectrum struct {
	slots, layers int64
	// A step is a slot whose layer count differs from the one before.
	steps, stepSum, stepSquares int64
	last                        int64
}

// SpectrumOf measures a whole video.
func SpectrumOf(video []uint8) Spectrum {
	var s Spectrum
	for _, layers := range video {
		s.Add(int(layers))
	}
	return s
}

// Add takes the next slot's layer count.
func (s *Spectrum) Add(layers int) {
	count := int64(layers)
	if count != s.last && s.slots > 0 {
		s.steps++
		s.stepSum += count
		s.stepSquares += count * count
	}
	s.slots++
	s.layers += count
	s.last = count
}

// Value returns the summed squared distances of the steps from their own mean.
func (s Spectrum) Value() float64 {
	if s.steps == 0 {
		return 0
	}
	// Measuring from the mean's whole part keeps all but the last term exact.
	whole, rest := s.stepSum/s.steps, float64(s.stepSum%s.steps)
	squares := s.stepSquares - 2*whole*s.stepSum + whole*whole*s.steps
	return float64(squares) - rest*rest/float64(s.steps)
}

// Changes returns the number of steps.
func (s Spectrum) Changes() int64 { return s.steps }

// Layers returns the sum of the slots' layer counts.
func (s Spectrum) Layers() int64 { return s.layers }

// MeanLayers returns the mean layer count, or 0 before the first slot.
func (s Spectrum) MeanLayers() float64 { return float64(s.layers) / float64(max(s.slots, 1)) }
