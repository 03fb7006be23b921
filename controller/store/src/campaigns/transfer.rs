//! Copying rows between databases. Tables and columns are read from the schema, so a migration that
//! adds either needs no change here.

use rusqlite::Connection;

use crate::database::{collect_rows, for_each_row};
use crate::{Result, RunId};

/// A table whose rows each belong to one run, or to one campaign.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Table {
    pub name: String,
    /// The column that holds the id of the run or campaign.
    key: &'static str,
    /// The other columns, quoted. An id that SQLite assigns itself is left out.
    columns: Vec<String>,
}

/// The `runs` or `campaigns` table, with the tables whose rows refer to it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct TableGroup {
    parent: Table,
    pub children: Vec<Table>,
}

impl TableGroup {
    pub fn of_runs(connection: &Connection) -> Result<Self> {
        Self::read(connection, "runs", "run")
    }

    /// `campaign_starts` is left out, because it describes processes on the source's machine.
    pub fn of_campaigns(connection: &Connection) -> Result<Self> {
        let mut group = Self::read(connection, "campaigns", "campaign")?;
        group.children.retain(|table| table.name != "campaign_starts");
        Ok(group)
    }

    fn read(connection: &Connection, parent: &str, key: &'static str) -> Result<Self> {
        let sql = "SELECT name FROM sqlite_master AS object
                   WHERE type = 'table' AND name <> ?1 AND ?2 IN (SELECT name FROM pragma_table_info(object.name))
                   ORDER BY name";
        let children = collect_rows(connection, sql, (parent, key), |row| {
            Table::read(connection, row.get(0)?, key)
        })?;
        Ok(Self { parent: Table::read(connection, parent.to_owned(), key)?, children })
    }

    /// Copies all the rows of `id`, and returns their id in `target`: `wanted`, or else the next free one.
    pub fn copy(
        &self,
        source: &Connection,
        id: u32,
        target: &Connection,
        wanted: Option<u32>,
    ) -> Result<u32> {
        self.parent.copy(source, id, target, wanted)?;
        let new_id = target.last_insert_rowid() as u32;
        for table in &self.children {
            table.copy(source, id, target, Some(new_id))?;
        }
        Ok(new_id)
    }

    pub fn delete(&self, connection: &Connection, id: u32) -> Result<()> {
        self.children
            .iter()
            .chain([&self.parent])
            .try_for_each(|table| table.delete(connection, id))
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
        new_id: Option<u32>,
    ) -> Result<()> {
        let Self { name, key, columns } = self;
        let (list, placeholders) = (columns.join(", "), "?, ".repeat(columns.len()));
        let mut insert = target.prepare_cached(&format!(
            "INSERT INTO {name} ({list}, {key}) VALUES ({placeholders}?)"
        ))?;
        for_each_row(source, &format!("SELECT {list} FROM {name} WHERE {key} = ?"), [id], |row| {
            for column in 0..columns.len() {
                insert.raw_bind_parameter(column + 1, row.get_ref(column)?)?;
            }
            insert.raw_bind_parameter(columns.len() + 1, new_id)?;
            insert.raw_execute()?;
            Ok(())
        })
    }

    pub fn delete(&self, connection: &Connection, id: u32) -> Result<()> {
        connection.execute(&format!("DELETE FROM {} WHERE {} = ?", self.name, self.key), [id])?;
        Ok(())
    }
}

/// Updates the run id inside the stored summaries, because copying a run changes its id.
pub(super) fn renumber_summaries(connection: &Connection, run: RunId) -> Result<()> {
    connection.execute(
        "UPDATE runs SET summary = CASE WHEN json_valid(summary) THEN json_set(summary, '$.run', run) END,
                         final_summary = json_set(final_summary, '$.run', run)
         WHERE run = ?",
        [run],
    )?;
    Ok(())
}
