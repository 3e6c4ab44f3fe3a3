package app

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/app/internal/papers"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/internal/base/files"
)

func init() { register(reproduceCommand) }

type reproducer struct {
	command     *cobra.Command
	commandLine experiment.CommandLine
	execution   *execution
	input       input
	out         string
}

func reproduceCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "reproduce [" + strings.Join(papers.Names(), "|") + "]...",
		Short: "Run papers' experiments, and judge their claims",
		Long: "Run the experiments of some papers, or of all, and judge each of their claims.\n" +
			"Each paper gets a folder in --out, with a report, figures, results, claims.csv and ablations.csv.\n" +
			"With no names, " + papers.SummaryFile + " sums up all four.",
		Example: "  replay reproduce --out papers\n" +
			"  replay reproduce nie --policy sieve --out papers\n" +
			"  replay reproduce nie liang --trace viewings.parquet --out papers\n" +
			"  replay reproduce nie --print > mine.yaml",
		ValidArgs: papers.Names(),
	}
	flags := command.Flags()
	r := &reproducer{command: command}
	bindFolder(command, &r.out, "write a folder for each paper in this `folder`")
	var prints bool
	settings.Under(flags, settings.Output, func() {
		flags.BoolVar(&prints, "print", false, "print one paper's experiment file, to edit and give to 'replay run'")
	})
	bindPaperFlags(command)
	settings.Under(flags, settings.Sweep, func() {
		flags.String("trace", "", "also draw Nie's and Liang's policies and baselines on this trace `file`")
	})
	r.input = bindInput(command)
	r.commandLine, r.execution = experiment.Watch(flags), bindExecution(command)
	command.RunE = func(_ *cobra.Command, names []string) error {
		if prints {
			return r.print(names)
		}
		return r.run(names)
	}
	return command
}

// bindPaperFlags borrows the flags of a sweep that leave a paper's experiment what it is.
func bindPaperFlags(command *cobra.Command) {
	all := (&cobra.Command{}).Flags()
	settings.BindSweep(all)
	for _, borrowed := range [][2]string{
		{"policy", "more policies to draw on the figures"},
		{"seeds", "use this many seeds (default as in each paper's file)"},
		{"seed", "the first seed"},
	} {
		flag := all.Lookup(borrowed[0])
		flag.Usage, flag.DefValue = borrowed[1], ""
		command.Flags().AddFlag(flag)
	}
}

func (r *reproducer) print(names []string) error {
	if len(names) != 1 || r.command.Flags().NFlag() > 1 {
		return errors.New("--print takes one paper and no other flag, as in `replay reproduce nie --print > mine.yaml`")
	}
	paper, err := papers.Load(strings.ToLower(names[0]))
	if err == nil {
		_, err = r.command.OutOrStdout().Write(paper.Text)
	}
	return err
}

func (r *reproducer) run(typed []string) error {
	sumsUp := len(typed) == 0
	if sumsUp {
		typed = papers.Names()
	}
	var names []string
	var studies []*papers.Study
	for _, name := range typed {
		if name = strings.ToLower(name); slices.Contains(names, name) {
			continue
		}
		study, err := r.prepare(name)
		if err != nil {
			return err
		}
		names, studies = append(names, name), append(studies, study)
	}
	if err := r.checkTrace(studies); err != nil {
		return err
	}
	outcomes, err := r.conduct(names, studies)
	if err == nil && sumsUp && len(outcomes) == len(studies) {
		err = r.sumUp(names, outcomes)
	}
	if err == nil && r.out == "" {
		say(r.command, "add --out FOLDER for the reports and figures")
	}
	return err
}

// checkTrace reads the trace before any paper is run, so that a bad one wastes no time.
func (r *reproducer) checkTrace(studies []*papers.Study) error {
	flag := r.command.Flags().Lookup("trace")
	switch path := flag.Value.String(); {
	case !flag.Changed:
		return nil
	case path == "" || path == "-":
		return errors.New("--trace needs a file's name, as it is read several times")
	case !slices.ContainsFunc(studies, func(s *papers.Study) bool { return s.TakesTrace() }):
		return errors.New("--trace adds a figure only to nie and liang; name one of them, or leave it out")
	default:
		opened, err := r.input.open(r.command, true, path)
		if err == nil {
			opened.Close()
		}
		return err
	}
}

func (r *reproducer) sumUp(names []string, outcomes []*papers.Outcome) error {
	fmt.Fprintln(r.command.OutOrStdout())
	if err := papers.Overview(names, outcomes).Print(r.command.OutOrStdout()); err != nil || r.out == "" {
		return err
	}
	err := outFolder(r.command, r.out).Add(files.Set{papers.SummaryFile: papers.Summary(names, outcomes)})
	if err == nil {
		say(r.command, "wrote "+filepath.Join(r.out, papers.SummaryFile))
	}
	return err
}

// conduct returns the outcomes of the studies that have all their cells.
func (r *reproducer) conduct(names []string, studies []*papers.Study) (outcomes []*papers.Outcome, _ error) {
	for i, study := range studies {
		out := r.out
		if out != "" {
			out = filepath.Join(out, names[i])
		}
		_, outcome, err := r.execution.conduct(study, out)
		if err == nil && outcome != nil {
			if outcomes = append(outcomes, outcome); i > 0 {
				fmt.Fprintln(r.command.OutOrStdout())
			}
			err = outcome.Print(r.command.OutOrStdout(), r.command.Flags().Changed("policy"))
		}
		if err != nil {
			return nil, err
		}
	}
	return outcomes, nil
}

func (r *reproducer) prepare(name string) (*papers.Study, error) {
	paper, err := papers.Load(name)
	if err == nil {
		err = paper.Override(r.commandLine, nil, true)
	}
	if err != nil {
		return nil, err
	}
	study, err := papers.Prepare(r.command.Context(), paper)
	if err == nil && len(study.Parts) == 0 && r.command.Flags().Changed("policy") {
		warn(r.command, name, []string{"it replays no cache, so --policy adds nothing to it"})
	}
	return study, err
}
