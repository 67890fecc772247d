/** `RtBk`, in the file's header. It tells routebook's databases from others. */
export const APPLICATION_ID = 0x5274426b

/**
 * Each entry takes a database to the next version, and is never edited once released. A new one
 * needs a fixture in test/store/fixtures. Times are milliseconds since 1970.
 */
export const MIGRATIONS = [
  `
  CREATE TABLE sessions (
    id TEXT PRIMARY KEY,
    name TEXT,
    kind TEXT NOT NULL,
    target TEXT,
    consumer TEXT NOT NULL,
    started_at INTEGER NOT NULL,
    seen_at INTEGER NOT NULL,
    ended_at INTEGER,
    pid INTEGER,
    url TEXT,
    stop_asked INTEGER NOT NULL DEFAULT 0,
    samples INTEGER NOT NULL DEFAULT 0,
    dropped INTEGER NOT NULL DEFAULT 0,
    revision INTEGER NOT NULL DEFAULT 0
  );
  CREATE TABLE summaries (
    session TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
    operation TEXT NOT NULL,
    revision INTEGER NOT NULL,
    summary TEXT NOT NULL,
    PRIMARY KEY (session, operation)
  );
  CREATE INDEX summaries_by_revision ON summaries (session, revision);
  CREATE TABLE snapshots (
    session TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
    number INTEGER NOT NULL,
    taken_at INTEGER NOT NULL,
    samples INTEGER NOT NULL,
    operations INTEGER NOT NULL,
    summaries TEXT NOT NULL,
    PRIMARY KEY (session, number)
  );
  CREATE TABLE agent_calls (
    session TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
    number INTEGER NOT NULL,
    call TEXT NOT NULL,
    PRIMARY KEY (session, number)
  );

  CREATE TABLE wire_log (
    id INTEGER PRIMARY KEY,
    at INTEGER NOT NULL,
    operation TEXT NOT NULL,
    version TEXT,
    status INTEGER,
    code TEXT,
    simulated INTEGER NOT NULL,
    duration INTEGER NOT NULL,
    request TEXT NOT NULL,
    response TEXT NOT NULL
  );
  CREATE INDEX wire_log_by_time ON wire_log (at);
  CREATE TABLE signals (
    operation TEXT NOT NULL,
    category TEXT NOT NULL,
    source TEXT NOT NULL,
    message TEXT NOT NULL,
    count INTEGER NOT NULL,
    first_at INTEGER NOT NULL,
    last_at INTEGER NOT NULL,
    PRIMARY KEY (operation, category, source, message)
  );
  CREATE TABLE hints (
    operation TEXT NOT NULL,
    category TEXT NOT NULL,
    hint TEXT NOT NULL,
    at INTEGER NOT NULL,
    PRIMARY KEY (operation, category)
  );
  CREATE TABLE promotions (
    operation TEXT PRIMARY KEY,
    mode TEXT NOT NULL,
    at INTEGER NOT NULL
  );
  CREATE TABLE documents (
    version TEXT PRIMARY KEY,
    state TEXT NOT NULL,
    target TEXT,
    guidance TEXT,
    document TEXT NOT NULL
  );
  CREATE TABLE filed_issues (
    mark TEXT PRIMARY KEY,
    url TEXT NOT NULL
  );
  `,
]
