// Requests to the service. Addresses are relative, so that it also works under a proxy's prefix.

export class Refusal extends Error {
  constructor(faults, status) {
    super(faults.join("\n"));
    this.faults = faults;
    this.status = status;
  }
}

export async function api(path, method = "GET", body = undefined) {
  // A fetch refuses an address that carries a password, as the page's own may.
  const address = new URL(path, location.origin + location.pathname);
  const headers = body ? { "Content-Type": "application/json" } : {};
  let response;
  try {
    response = await fetch(address, { method, headers, body: JSON.stringify(body) });
  } catch {
    throw new Refusal(["The service does not answer."], 0);
  }
  const answer = await response.json().catch(() => null);
  if (!response.ok || answer === null) {
    throw new Refusal(answer?.faults ?? [`The service answered with status ${response.status}.`], response.status);
  }
  return answer;
}

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;
export const isActive = (job) => job.state === "queued" || job.state === "running";

// A file of the user's, in the form that a job's `files` takes.
export function encodedFile(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ base64: reader.result.split(";base64,")[1] ?? "" });
    reader.onerror = () => reject(new Refusal([`${file.name} cannot be read.`], 0));
    reader.readAsDataURL(file);
  });
}
