package answer

import "strings"

// OwnEviction is the policy of a named server that is left to itself.
const OwnEviction = "own"

// Name returns a policy, marked if it is offline. A server's own eviction goes by the server's name.
func Name(policy, server string, offline bool) string {
	switch {
	case offline:
		return policy + " (offline)"
	case policy == OwnEviction:
		name, _, _ := strings.Cut(server, ":")
		return name
	}
	return policy
}
