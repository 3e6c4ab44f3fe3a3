package server

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/text"
)

// Model is a kind of server. Each is one file, which registers it.
type Model struct {
	Name       string      `json:"name"`
	Summary    string      `json:"summary"`
	Parameters []Parameter `json:"parameters"`
	// SizeSetting is what the server calls the size of its cache.
	SizeSetting string `json:"size_setting,omitempty"`

	// quirks changes plainRules, before any parameter does.
	quirks func(*rules)
	// keeper makes the server's own eviction. It is nil where that is always a policy's job.
	keeper func(*tier) keeper
	// keepsHouse is set if the keeper has work even under a policy.
	keepsHouse bool
	// space, if set, replaces the rules' overhead and block. reserved is never used for objects.
	space    func(body int64) int64
	reserved int64
}

var models = map[string]*Model{}

func register(model *Model) *Model {
	models[model.Name] = model
	return model
}

// Models lists them, those without an eviction of their own first.
func Models() []*Model {
	all := []*Model{ideal, http}
	for _, name := range slices.Sorted(maps.Keys(models)) {
		if models[name].keeper != nil {
			all = append(all, models[name])
		}
	}
	return all
}

// Spec is a server with values for its parameters. Its zero value is the ideal one.
type Spec struct {
	text  string
	model *Model
	// settings are as name=value. Later ones win.
	settings  []string
	locations *Locations
}

// Locations are the parts of a site that a server treats differently.
type Locations struct {
	// Settings has each one's parameters, as name=value, and Of gives an object's index in it.
	Settings [][]string
	Of       func(object string) int
	// Names spells out the locations as they were configured, to stand for Of in the record of a run.
	Names string
}

// MaxLocations bounds those with different settings.
const MaxLocations = 256

// Parse reads a server such as "nginx" or "varnish:default_ttl=1h".
func Parse(typed string) (Spec, error) {
	parts := strings.Split(typed, ":")
	model := models[strings.ToLower(parts[0])]
	if model == nil {
		return Spec{}, fmt.Errorf("unknown server %q; %s`replay servers` lists them", parts[0], text.Hint(parts[0], slices.Sorted(maps.Keys(models))))
	}
	for i, setting := range parts[1:] {
		name, _, _ := strings.Cut(setting, "=")
		if valueIn(parts[1:1+i], name) != "" {
			return Spec{}, fmt.Errorf("server %s: %s is given twice; to compare two values, list the server twice", model.Name, name)
		}
	}
	_, err := model.rules(parts[1:])
	return Spec{text: typed, model: model, settings: parts[1:]}, err
}

func valueIn(settings []string, name string) string {
	for _, setting := range slices.Backward(settings) {
		if value, found := strings.CutPrefix(setting, name+"="); found {
			return value
		}
	}
	return ""
}

func (m *Model) rules(settings []string) (rules, error) {
	r, names := plainRules(), []string{}
	m.quirks(&r)
	for _, p := range m.Parameters {
		names = append(names, p.Name)
	}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		switch index := slices.Index(names, name); {
		case len(names) == 0:
			return r, fmt.Errorf("server %s takes no parameters", m.Name)
		case index < 0:
			return r, fmt.Errorf("server %s: unknown parameter %q; %sit takes %s", m.Name, name, text.Hint(name, names), strings.Join(names, ", "))
		case !m.Parameters[index].set(new(r), value):
			return r, fmt.Errorf("server %s: %s is %q, but it takes %s", m.Name, name, value, m.Parameters[index].Takes)
		}
	}
	for _, p := range m.Parameters {
		if value := valueIn(settings, p.Name); value != "" {
			p.set(&r, value)
		} else if p.Default != "" {
			p.set(&r, p.Default)
		}
	}
	return r, nil
}

// Within returns the server with a configuration beneath it: the first location's
// settings, and the others'. Its own parameters win everywhere. It goes by the first location's.
func (s Spec) Within(locations Locations) (Spec, error) {
	if len(locations.Settings) > MaxLocations {
		return s, fmt.Errorf("it has %d locations with different settings, and the limit is %d", len(locations.Settings), MaxLocations)
	}
	for _, settings := range locations.Settings {
		if _, err := s.Model().rules(settings); err != nil {
			return s, err
		}
	}
	own := s.settings
	locations.Settings = slices.Clone(locations.Settings)
	for i, settings := range locations.Settings {
		locations.Settings[i] = append(slices.DeleteFunc(slices.Clone(settings), func(setting string) bool {
			name, _, _ := strings.Cut(setting, "=")
			return valueIn(own, name) != ""
		}), own...)
	}
	s.settings, s.locations = locations.Settings[0], nil
	if s.text = strings.Join(append([]string{s.Model().Name}, s.settings...), ":"); len(locations.Settings) > 1 {
		s.locations = &locations
	}
	return s, nil
}

// With returns the server with some parameters, as name=value, changed in every location.
func (s Spec) With(settings ...string) (Spec, error) {
	changed, err := Parse(strings.Join(append([]string{s.Model().Name}, settings...), ":"))
	if err != nil {
		return s, err
	}
	if s.locations == nil {
		return changed.Within(Locations{Settings: [][]string{s.settings}})
	}
	return changed.Within(*s.locations)
}

// Model returns the kind of server.
func (s Spec) Model() *Model {
	if s.model == nil {
		return ideal
	}
	return s.model
}

// Text returns the server as it was typed.
func (s Spec) Text() string {
	if s.text == "" {
		return ideal.Name
	}
	return s.text
}

// Value returns a parameter as it was given, or its default.
func (s Spec) Value(name string) string {
	if value := valueIn(s.settings, name); value != "" {
		return value
	}
	for _, p := range s.Model().Parameters {
		if p.Name == name {
			return p.Default
		}
	}
	return ""
}

// LocationsDigest stands for what decides the figures but is not in Text, if anything does.
func (s Spec) LocationsDigest() string {
	if s.locations == nil {
		return ""
	}
	return fmt.Sprintf("%.6x", sha256.Sum256([]byte(s.locations.Names)))
}

// IsIdeal reports whether the server is the one that never expires anything and fetches in no time.
func (s Spec) IsIdeal() bool { return s.Model() == ideal }

// IsNamed reports whether it is a real product, with its own eviction and unit of caching.
func (s Spec) IsNamed() bool { return s.Model().isNamed() }

func (m *Model) isNamed() bool { return m.keeper != nil }

// Capacity returns the size that a parameter gives the cache, or 0.
func (s Spec) Capacity() int64 { return s.allRules()[0].capacity }

// allRules returns each location's.
func (s Spec) allRules() (all []rules) {
	locations := [][]string{s.settings}
	if s.locations != nil {
		locations = s.locations.Settings
	}
	for _, settings := range locations {
		r, _ := s.Model().rules(settings) // checked when they were given
		all = append(all, r)
	}
	return all
}
