package app

import (
	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/papers"
	"github.com/streamreplay/replay/app/internal/slurm"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/reports"
)

// conduct is execute for an experiment. There is an outcome only if the
// experiment has a report of its own, and every cell has a result.
func (e *execution) conduct(study *papers.Study, out string) (table *reports.Table, outcome *papers.Outcome, err error) {
	if err := allowCode(e.command, study.Path, policiesOf(study.Parts)...); err != nil {
		return nil, nil, err
	}
	if e.experiment = nil; !study.HasReport() {
		table, err = e.execute(study.Parts, out, nil)
		return table, nil, err
	}
	if err := e.checkFolder(out, study.FileNames()...); err != nil {
		return nil, nil, err
	}
	e.experiment = study.Text
	conclude := func(results []harness.Result) (err error) {
		if outcome, err = study.Conclude(e.command.Context(), results); err == nil {
			warn(e.command, study.Path, outcome.Warnings)
		}
		return err
	}
	render := func(table *reports.Table) (files.Set, error) {
		if err := conclude(table.Results()); err != nil {
			return nil, err
		}
		return outcome.Files()
	}
	if len(study.Parts) == 0 {
		table, err = e.conductWithoutCells(study, out, render)
		return table, outcome, err
	}
	table, err = e.execute(study.Parts, out, render)
	if err == nil && table != nil && outcome == nil && e.shard.Count <= 1 {
		err = conclude(table.Results())
	}
	return table, outcome, err
}

// conductWithoutCells does an experiment that is all computation. That has
// nothing to share out, so it runs here whatever the engine.
func (e *execution) conductWithoutCells(study *papers.Study, out string, render renderer) (*reports.Table, error) {
	if slurm.IsTask() {
		return nil, nil
	}
	if err := e.cluster.check(out, e.shard); err != nil {
		return nil, err
	}
	if e.cluster.dryRun {
		say(e.command, study.Path+" has no cells to submit, and would run on this machine")
		return nil, nil
	}
	record, table := campaign.NewManifest(append([]string{"replay"}, arguments(e.command.Context())...)), reports.NewTable(nil)
	paths, err := campaign.FolderFiles(table, record, render)
	if err != nil || out == "" {
		return table, err
	}
	if err = outFolder(e.command, out).Publish(paths); err == nil {
		sayWritten(e.command, out, record)
	}
	return table, err
}
