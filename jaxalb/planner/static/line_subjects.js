// The task or the person that an element of the chart stands for, and the actions that move them.

export const tasksOf = (plan) => [
  ...plan.workstations.flatMap((workstation) => workstation.tasks),
  ...plan.stations.flatMap((station) => station.unattended ?? []),
  ...plan.unplaced,
];

// `index` is that of the workstation, or -1 for one who is at none.
export function subjectOf(target, plan) {
  const element = target.closest("[data-task], [data-person]");
  if (!element) return null;
  const { key, person } = element.dataset;
  const index = (element.closest("[data-workstation]")?.dataset.workstation ?? 0) - 1;
  const workstation = plan.workstations[index];
  if (person !== undefined) {
    return { element, key, person, index, workstation, isAbsent: plan.people.absent.includes(person) };
  }
  const isIt = (task) => task.key === key;
  const position = workstation?.position ?? plan.stations.find((station) => station.unattended?.some(isIt))?.position;
  return { element, key, task: (workstation?.tasks ?? tasksOf(plan)).find(isIt), index, workstation, position };
}

export const moveTask = ({ key, index }, place) => ({ do: "move", task: key, ...(index >= 0 && { source: index }), ...place });

// Without a workstation, to the bench.
export const postPerson = ({ person }, workstation) => ({ do: "post", person, workstation });

export const swapPeople = ({ person }, other) => ({ do: "swap", person, other });

export const markPerson = ({ person }, present) => ({ do: "attend", person, present });
