package datasets_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"reflect"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// steadyState is the mean in kbit/s and the coefficient of variation after 20 s, averaged over flows.
type steadyState struct{ mean, variation float64 }

func steadyStateOf(flows []trace.Flow) (s steadyState) {
	for _, flow := range flows {
		var rates []float64
		for _, sample := range flow.Samples[20:] {
			rates = append(rates, sample.Bitrate/1e3)
		}
		mean, deviation := stat.PopMeanStdDev(rates, nil)
		s.mean += mean / float64(len(flows))
		s.variation += deviation / mean / float64(len(flows))
	}
	return s
}

func (s steadyState) agreesWith(reference steadyState) bool {
	return math.Abs(s.mean/reference.mean-1) <= 0.25 && math.Abs(s.variation-reference.variation) <= 0.1
}

type network struct {
	kilobits, tcpFlows, milliseconds int64
	queue                            datasets.Queue
}

func (n network) simulate(t *testing.T, flows int64) steadyState {
	t.Helper()
	tfrc := datasets.DefaultTFRC()
	tfrc.Bottleneck, tfrc.TCPFlows, tfrc.RTT = n.kilobits*1e3, n.tcpFlows, time.Duration(n.milliseconds)*time.Millisecond
	tfrc.Queue, tfrc.Flows = n.queue, flows
	return steadyStateOf(trial.Must(tfrc.Generate(t.Context()))(t).Flows)
}

func TestTFRCAgreesWithRecordedNS2Runs(t *testing.T) {
	for name, n := range map[string]network{
		"ns2-tfrc-5mbit-4tcp.csv":   {5000, 4, 82, datasets.RED},
		"ns2-tfrc-15mbit-15tcp.csv": {15000, 15, 82, datasets.RED},
	} {
		recorded := trial.Must(trace.OpenBandwidth(t.Context(), trace.BandwidthOptions{}, trial.Data(t, "bandwidth/"+name)))(t)
		got, want := n.simulate(t, 5), steadyStateOf(recorded.Flows)
		if t.Logf("%s: %.2f, recorded %.2f", name, got, want); !got.agreesWith(want) {
			t.Fail()
		}
	}
}

// At under a packet for each round trip, a stream must still recover. The
// figures are those of runNS2 with 20 seeds.
func TestTFRCAgreesWithNS2UnderHeavyLoss(t *testing.T) {
	for n, want := range map[network]steadyState{
		{1500, 2, 60, datasets.RED}:       {563, 0.343},
		{4000, 12, 70, datasets.DropTail}: {178, 0.357},
	} {
		if got := n.simulate(t, 20); !got.agreesWith(want) {
			t.Errorf("%v: got %.2f, and ns-2 %.2f", n, got, want)
		}
	}
}

// heldOut was drawn at random once the simulator was fixed: kbit/s, TCP flows and ms.
// Whoever tunes on these must draw new ones.
var heldOut = [][3]int64{
	{1400, 4, 21}, {1700, 2, 90}, {2300, 1, 152}, {2300, 9, 24}, {2600, 4, 196},
	{2700, 3, 35}, {3100, 10, 44}, {3500, 6, 136}, {3600, 2, 128}, {3900, 2, 148},
	{4800, 2, 248}, {7200, 3, 38}, {9500, 20, 174}, {12500, 12, 186}, {13200, 1, 67},
}

// TestTFRCAgainstNS2 prints the figures of docs/bandwidth.md. Only the
// networks that it marks as misses may disagree.
func TestTFRCAgainstNS2(t *testing.T) {
	if os.Getenv("REPLAY_NS2") == "" {
		t.Skip("install ns-2 and set REPLAY_NS2=1 to run this test, which takes minutes")
	}
	misses := map[[3]int64]bool{{1400, 4, 21}: true, {2300, 9, 24}: true}
	// A droptail queue favours flows by the phase of their round trips, so its runs differ far more.
	for queue, seeds := range map[datasets.Queue]int{datasets.RED: 5, datasets.DropTail: 20} {
		for _, drawn := range heldOut {
			n := network{drawn[0], drawn[1], drawn[2], queue}
			got, want := n.simulate(t, 50), n.runNS2(t, seeds)
			t.Logf("%v: ns-2 %.3f, replay %.3f", n, want, got)
			if got.agreesWith(want) == misses[drawn] {
				t.Errorf("the docs say otherwise of %v", n)
			}
		}
	}
}

func (n network) runNS2(t *testing.T, seeds int) steadyState {
	t.Helper()
	var paths []string
	for seed := 1; seed <= seeds; seed++ {
		ns := exec.CommandContext(t.Context(), "ns", "testdata/dumbbell.tcl",
			fmt.Sprint(n.kilobits*1e3), fmt.Sprint(n.tcpFlows), fmt.Sprint(float64(n.milliseconds)/1e3), string(n.queue), strconv.Itoa(seed))
		paths = append(paths, trial.File(t, "ns2.csv", trial.Must(ns.Output())(t)))
	}
	return steadyStateOf(trial.Must(trace.OpenBandwidth(t.Context(), trace.BandwidthOptions{}, paths...))(t).Flows)
}

func TestTFRCAloneFillsTheLinkAndNoMore(t *testing.T) {
	tfrc := datasets.DefaultTFRC()
	tfrc.TCPFlows, tfrc.Queue, tfrc.Duration, tfrc.Interval = 0, datasets.DropTail, time.Minute, 200*time.Millisecond
	flow := trial.Must(tfrc.Generate(t.Context()))(t).Flows[0]
	if flow.Duration() != time.Minute || flow.Mean() < 4.5e6 || flow.Samples[0].Bitrate > 5e5 {
		t.Errorf("%v at %v bit/s, starting at %v", flow.Duration(), flow.Mean(), flow.Samples[0].Bitrate)
	}
	for _, sample := range flow.Samples {
		if sample.Bitrate > 5e6+1040*8/0.2 {
			t.Fatalf("%v is more than the link carries", sample)
		}
	}
}

func TestTFRCFlowsFollowOnlyTheSeedAndTheirNumber(t *testing.T) {
	generate := func(flows int64, seed uint64) []trace.Flow {
		tfrc := datasets.DefaultTFRC()
		tfrc.Duration, tfrc.Flows, tfrc.Seed = 30*time.Second, flows, seed
		return trial.Must(tfrc.Generate(t.Context()))(t).Flows
	}
	three := generate(3, 1)
	if !reflect.DeepEqual(three[:2], generate(2, 1)) {
		t.Error("a flow depends on how many there are")
	}
	if reflect.DeepEqual(three[0].Samples, three[1].Samples) || reflect.DeepEqual(three[:1], generate(1, 2)) {
		t.Error("two flows are the same")
	}
	// The simulation is chaotic, so any difference in a platform's rounding shows here.
	if got := math.Round(three[0].Mean()); got != 1084096 {
		t.Errorf("the mean is %.0f", got)
	}
}

func TestTFRCEndsAtTheEdgesOfItsSettings(t *testing.T) {
	for _, n := range []network{{10, 0, 1, datasets.RED}, {10, 500, 1, datasets.DropTail}, {10, 3, 10000, datasets.RED}, {2000, 2000, 5, datasets.RED}, {1000, 0, 10000, datasets.DropTail}} {
		if got := n.simulate(t, 1); !(got.mean <= float64(n.kilobits)*1.01) {
			t.Errorf("%v gave %v kbit/s", n, got.mean)
		}
	}
	for _, spoil := range []func(*datasets.TFRC){
		func(c *datasets.TFRC) { *c = datasets.TFRC{} },
		func(c *datasets.TFRC) { c.Queue = "codel" },
		func(c *datasets.TFRC) { c.Interval = 3 * time.Second },
		func(c *datasets.TFRC) { c.Bottleneck, c.Flows = 1e10, 1000 },
	} {
		tfrc := datasets.DefaultTFRC()
		spoil(&tfrc)
		if _, err := tfrc.Generate(t.Context()); err == nil {
			t.Errorf("%+v was accepted", tfrc)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := datasets.DefaultTFRC().Generate(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}

// BenchmarkTFRC makes one default flow of 400 s.
func BenchmarkTFRC(b *testing.B) {
	for b.Loop() {
		trial.Must(datasets.DefaultTFRC().Generate(b.Context()))(b)
	}
}
