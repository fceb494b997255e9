import { ask, type Signal } from "./api";
import { byId, message, showTab } from "./dom";
import type { Editor } from "./editor";
import { againstTime, axes, plot } from "./plots";

interface Status {
  state: "idle" | "running" | "done" | "failed" | "cancelled";
  command: string;
  file: string;
  out: string;
  task: string;
  steps?: number;
  expected?: number;
  signals?: Signal[];
  notes: string[];
  error?: string;
  resumable: boolean;
}

const commands = ["run", "converge", "crosscheck"];

function show(status: Status): void {
  const running = status.state === "running";
  for (const command of commands) byId(command).disabled = running;
  byId("cancel").disabled = !running;
  byId("resume").hidden = running || !status.resumable;
  if (status.state === "idle") return;
  byId("state").textContent = `${status.command} ${status.file}: ${running ? `${status.task}, step ${status.steps ?? 0}` : status.state}`;
  byId<HTMLProgressElement>("progress").value = status.state === "done" ? 1 : (status.steps ?? 0) / (status.expected || 1);
  byId("notes").textContent = [...status.state === "failed" ? [status.error] : [], ...status.notes].join("\n");
  const signals = status.signals ?? [], unit = signals[0]?.unit ?? "";
  if (!byId("job").hidden) {
    plot(byId("signals"), signals.filter(own => own.unit === unit).map(own => againstTime(own.name, own)), axes("time, ns", unit));
  }
}

/** The job belongs to the server, so a page that is opened later finds it again. */
export function connectJob(editor: Editor, done: (out: string) => Promise<void>): void {
  let status: Status;
  const watch = async (started: boolean): Promise<void> => {
    show(status = await ask<Status>("status"));
    if (status.state === "running") {
      if (!started) showTab("job");
      setTimeout(() => watch(true).catch(error => editor.complain(message(error))), 500);
    } else if (started && status.state === "done") {
      await done(status.out);
    } else if (started && status.state === "failed" && status.file === editor.file) {
      editor.complain(status.error!);
    }
  };
  const start = async (command: string, more: object = {}): Promise<void> => {
    try {
      if (!editor.file) throw new Error("Open a case first.");
      await editor.save();
      await ask("start", { ...editor.source, command, ...more });
      showTab("job");
      await watch(true);
    } catch (error) {
      editor.complain(message(error));
    }
  };
  for (const command of commands) byId(command).onclick = () => start(command);
  byId("resume").onclick = () => start(status.command, { resume: status.out });
  byId("cancel").onclick = () => ask("cancel");
  void watch(false);
}
