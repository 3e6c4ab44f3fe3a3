package basis

import "math"

// Verdicts sets a server's model beside what the log says that the real cache did. A
// request is judged by its first segment, as a log judges it. First sights stand apart,
// since the model starts cold and the real cache may not have.
type Verdicts struct {
	// Repeats are the scored requests with a verdict, for something that had been asked for before.
	Repeats    int64 `json:"repeats"`
	LoggedHits int64 `json:"logged_hits"`
	ModelHits  int64 `json:"model_hits"`
	Agreed     int64 `json:"agreed"`
	// FirstSightHits were hits in the real cache, which must then have been warm.
	FirstSights    int64 `json:"first_sights"`
	FirstSightHits int64 `json:"first_sight_hits"`
}

// Fit is how well a model matches a log.
type Fit int

// The fits.
const (
	// Unchecked has too few verdicts to tell.
	Unchecked Fit = iota
	Matches
	// Loose is near enough to rank changes, but not to promise their size.
	Loose
	Contradicted
)

// Ratios returns the real and the model's hit ratio on repeats, and the share of them on which the two agree.
func (v Verdicts) Ratios() (logged, model, agreed float64) {
	repeats := float64(v.Repeats)
	return float64(v.LoggedHits) / repeats, float64(v.ModelHits) / repeats, float64(v.Agreed) / repeats
}

// Fit holds the two hit ratios against each other, with room for chance.
func (v Verdicts) Fit() Fit {
	const fewest, near, far, mostlyAgree = 50, 0.03, 0.10, 0.7
	logged, model, agreed := v.Ratios()
	gap, chance := math.Abs(logged-model), math.Sqrt(float64(v.Repeats-v.Agreed))/float64(v.Repeats)
	switch {
	case v.Repeats < fewest:
		return Unchecked
	case gap > far+chance:
		return Contradicted
	case gap > near || agreed < mostlyAgree:
		return Loose
	}
	return Matches
}
