//! Copying rows between databases. Tables and columns come from the schema, so a migration that
//! adds some needs no change here.

use rusqlite::Connection;

use crate::database::{collect_rows, for_each_row};
use crate::{Result, RunId};

/// A table whose rows each belong to one run, or to one campaign.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Table {
    pub name: String,
    /// The column that says which.
    key: &'static str,
    /// The others, in quotes, but for an id that the table gives out itself.
    columns: Vec<String>,
}

/// The table of runs or of campaigns, and those that hang on it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Family {
    head: Table,
    pub members: Vec<Table>,
}

impl Family {
    pub fn of_runs(connection: &Connection) -> Result<Self> {
        Self::read(connection, "runs", "run")
    }

    /// A start is left out, as it is about a process on its own machine.
    pub fn of_campaigns(connection: &Connection) -> Result<Self> {
        let mut family = Self::read(connection, "campaigns", "campaign")?;
        family.members.retain(|table| table.name != "campaign_starts");
        Ok(family)
    }

    fn read(connection: &Connection, head: &str, key: &'static str) -> Result<Self> {
        let sql = "SELECT name FROM sqlite_master AS object
                   WHERE type = 'table' AND name <> ?1 AND ?2 IN (SELECT name FROM pragma_table_info(object.name))
                   ORDER BY name";
        let members = collect_rows(connection, sql, (head, key), |row| {
            Table::read(connection, row.get(0)?, key)
        })?;
        Ok(Self { head: Table::read(connection, head.to_owned(), key)?, members })
    }

    /// Copies all the rows of `id`. They get the id `wanted`, or else the next one.
    pub fn copy(
        &self,
        source: &Connection,
        id: u32,
        target: &Connection,
        wanted: Option<u32>,
    ) -> Result<u32> {
        self.head.copy(source, id, target, wanted)?;
        let given = target.last_insert_rowid() as u32;
        for table in &self.members {
            table.copy(source, id, target, Some(given))?;
        }
        Ok(given)
    }

    pub fn delete(&self, connection: &Connection, id: u32) -> Result<()> {
        self.members.iter().chain([&self.head]).try_for_each(|table| table.delete(connection, id))
    }
}

impl Table {
    fn read(connection: &Connection, name: String, key: &'static str) -> Result<Self> {
        let sql = "SELECT printf('\"%w\"', name) FROM pragma_table_info(?1)
                   WHERE name <> ?2
                     AND NOT (pk = 1 AND type = 'INTEGER' AND (SELECT max(pk) FROM pragma_table_info(?1)) = 1)
                   ORDER BY cid";
        let columns = collect_rows(connection, sql, (&name, key), |row| Ok(row.get(0)?))?;
        Ok(Self { name, key, columns })
    }

    fn copy(
        &self,
        source: &Connection,
        id: u32,
        target: &Connection,
        given: Option<u32>,
    ) -> Result<()> {
        let Self { name, key, columns } = self;
        let (list, marks) = (columns.join(", "), "?, ".repeat(columns.len()));
        let mut insert = target
            .prepare_cached(&format!("INSERT INTO {name} ({list}, {key}) VALUES ({marks}?)"))?;
        for_each_row(source, &format!("SELECT {list} FROM {name} WHERE {key} = ?"), [id], |row| {
            for column in 0..columns.len() {
                insert.raw_bind_parameter(column + 1, row.get_ref(column)?)?;
            }
            insert.raw_bind_parameter(columns.len() + 1, given)?;
            insert.raw_execute()?;
            Ok(())
        })
    }

    pub fn delete(&self, connection: &Connection, id: u32) -> Result<()> {
        connection.execute(&format!("DELETE FROM {} WHERE {} = ?", self.name, self.key), [id])?;
        Ok(())
    }
}

/// A summary holds its run's id, which a copy has changed.
pub(super) fn renumber_summaries(connection: &Connection, run: RunId) -> Result<()> {
    connection.execute(
        "UPDATE runs SET summary = CASE WHEN json_valid(summary) THEN json_set(summary, '$.run', run) END,
                         final_summary = json_set(final_summary, '$.run', run)
         WHERE run = ?",
        [run],
    )?;
    Ok(())
}
