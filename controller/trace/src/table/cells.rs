//! A table's data, by row and by column.

use std::cell::OnceCell;

use meshbed_input::InputError;

use super::Table;
use super::decimals::{self, Decimals};
use super::rows::{Row, Rows};
use super::titles::{Column, Role, bare, has_word, words};
use super::units::{Quantity, Unit, is_one_of};
use crate::source::{Field, Source, quoted};

/// How many columns are considered for one purpose. Each can cost a pass over the rows.
pub(super) const MAX_CANDIDATES: usize = 6;

/// What programs write for a missing value, in lower case.
const MISSING: [&str; 8] = ["", "nan", "na", "n/a", "null", "none", "\\n", "-"];

/// Whether a cell is empty, or says that its value is missing.
pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The rows of a table that hold data, and the columns whose titles are known.
#[derive(Debug)]
pub(super) struct Cells<'a, 't> {
    pub source: Source<'a>,
    pub table: &'t Table<'a>,
    pub known: Vec<Column>,
    /// Where the rows that are left out start in the file, in ascending order.
    left_out: Vec<Option<usize>>,
    /// Inferred at the first ambiguous number, as most tables have none.
    decimals: OnceCell<Decimals>,
}

impl<'a, 't> Cells<'a, 't> {
    pub fn new(
        source: Source<'a>,
        table: &'t Table<'a>,
        known: Vec<Column>,
    ) -> Result<Self, InputError> {
        Rows::new(table.body, table.separator).check_size(source)?;
        let mut cells =
            Self { source, table, known, left_out: Vec::new(), decimals: OnceCell::new() };
        cells.read_row_of_units();
        Ok(cells)
    }

    /// Takes units from the first row, if it holds units and no number.
    fn read_row_of_units(&mut self) {
        let Some(row) = self.rows().next() else { return };
        let states_unit = |column: &&Column| {
            let unit = |quantity: Quantity| quantity.unit(&words(row.value(column.index)));
            matches!(column.role.quantity().map(unit), Some(Unit::Scale(_)))
        };
        let is_number = |index| row.value(index).starts_with(|first: char| first.is_ascii_digit());
        if self.known.iter().filter(states_unit).count() >= 2 && !(0..row.width()).any(is_number) {
            self.known.iter_mut().for_each(|column| column.state_unit(row.value(column.index)));
            self.leave_out([row.place]);
        }
    }

    /// The rows, without comments and without those that are left out.
    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> {
        self.rows_and_comments().filter(|row| !row.is_comment())
    }

    /// The rows that are not left out.
    pub fn rows_and_comments(&self) -> impl Iterator<Item = Row<'a>> {
        self.table.rows().filter(|row| !self.is_left_out(row))
    }

    /// The rows that are left out.
    pub fn left_out_rows(&self) -> impl Iterator<Item = Row<'a>> {
        let rows = self.table.rows().filter(|row| self.is_left_out(row));
        rows.take(self.left_out.len())
    }

    fn is_left_out(&self, row: &Row<'_>) -> bool {
        self.left_out.binary_search(&self.source.offset_of(row.place)).is_ok()
    }

    /// Leaves out the rows at these places from now on.
    pub fn leave_out(&mut self, places: impl IntoIterator<Item = &'a str>) {
        self.left_out.extend(places.into_iter().map(|place| self.source.offset_of(place)));
        self.left_out.sort_unstable();
    }

    pub fn title(&self, index: usize) -> &'t str {
        self.table.header.value(index)
    }

    /// A column's title, for a message.
    pub fn name(&self, index: usize) -> String {
        match self.title(index) {
            "" => format!("column {}", index + 1),
            title => quoted(title),
        }
    }

    /// The first column whose title, without punctuation or unit, is in `titles`.
    pub fn titled(&self, titles: &str) -> Option<usize> {
        (0..self.table.header.width()).find(|index| is_one_of(&bare(self.title(*index)), titles))
    }

    /// A column's cells that are not missing.
    pub fn values(&self, index: usize) -> impl Iterator<Item = String> {
        self.rows().map(move |row| row.value(index).to_owned()).filter(|cell| !is_missing(cell))
    }

    /// Whether a column has two different values.
    pub fn varies(&self, index: usize) -> bool {
        let mut values = self.values(index);
        values.next().is_some_and(|first| values.any(|value| value != first))
    }

    /// The columns that may have `role`, in order of precedence. Two that nothing tells apart are
    /// an error.
    pub fn candidates(&self, role: Role) -> Result<Vec<Column>, InputError> {
        let mut found: Vec<Column> =
            self.known.iter().filter(|column| column.role == role).copied().collect();
        let is_local = |column: &Column| has_word(self.title(column.index), "local");
        // Beside another column of the angle, `lat_ns` holds a hemisphere and `lat_s` seconds.
        let is_part = |column: &Column| {
            let last_word = words(self.title(column.index)).pop().unwrap_or_default();
            role.quantity() == Some(Quantity::Angle) && is_one_of(&last_word, "ns ew s")
        };
        if !found.iter().all(is_part) {
            found.retain(|column| !is_part(column));
        }
        found.sort_by_key(|column| (column.rank, column.unit == Unit::Unknown, is_local(column)));
        if let [best, next, ..] = &found[..]
            && (best.rank, best.unit, is_local(best)) == (next.rank, next.unit, is_local(next))
            && !matches!(role, Role::CarrierId | Role::JourneyId)
        {
            return Err(self.source.error_at(
                self.table.header.field(next.index).place,
                format!("this column means the same as {}", self.name(best.index)),
                "rename one of them",
            ));
        }
        found.truncate(MAX_CANDIDATES);
        Ok(found)
    }

    /// The column that takes precedence for `role`.
    pub fn pick(&self, role: Role) -> Result<Option<Column>, InputError> {
        self.candidates(role)?.first().map(|column| self.with_unit(*column)).transpose()
    }

    /// Rejects a column whose unit is not known, and notes whether its cells name their units.
    pub fn with_unit(&self, mut column: Column) -> Result<Column, InputError> {
        let Some(quantity) = column.role.quantity() else { return Ok(column) };
        if column.unit == Unit::Unknown {
            return Err(self.source.error_at(
                self.table.header.field(column.index).place,
                format!("the unit of {} is not known", self.name(column.index)),
                format!("use one of: {}", quantity.known_units()),
            ));
        }
        let names_unit = |cell: String| quantity.split_cell(&cell).1.is_some_and(|at| at != 1.0);
        if column.unit == Unit::Unstated
            && quantity != Quantity::Angle
            && self.values(column.index).next().is_some_and(names_unit)
        {
            column.unit = Unit::InCells;
        }
        Ok(column)
    }

    /// Parses a number in the table's format. `what` names the value in errors.
    pub fn number(&self, field: Field<'_>, what: &str) -> Result<f64, InputError> {
        if let Some(number) = decimals::unambiguous(field.value) {
            return Ok(number);
        }
        let decimals = self.decimals.get_or_init(|| {
            let mut decimals = Decimals::new(self.table.separator);
            for row in self.rows() {
                for column in &self.known {
                    if let Some(quantity) = column.role.quantity() {
                        decimals.observe(quantity.split_cell(row.value(column.index)).0);
                    }
                }
            }
            decimals
        });
        decimals.number(self.source, field, what)
    }

    /// Parses a time as seconds or a length as metres. The cell may end in a unit.
    pub fn measure(&self, field: Field<'_>, column: Column, what: &str) -> Result<f64, InputError> {
        let quantity = column.role.quantity();
        let (value, own) = quantity.map_or((field.value, None), |at| at.split_cell(field.value));
        let number = self.number(Field { value, ..field }, what)?;
        let problem = match (own, column.unit) {
            (Some(own), Unit::Scale(titled)) if own != titled => "has another unit than its title",
            (None, Unit::InCells) if number != 0.0 => "has no unit, unlike the cells above it",
            (Some(own), _) => return Ok(Unit::Scale(own).convert(number)),
            (None, unit) => return Ok(unit.convert(number)),
        };
        let message = format!("the {what} {} {problem}", quoted(field.value));
        Err(self.source.error_at(field.place, message, "give the whole column in one unit"))
    }

    /// Parses a coordinate as metres.
    pub fn metres(&self, row: &Row<'_>, column: Column) -> Result<f64, InputError> {
        let field = row.field(column.index);
        self.source.bounded(
            self.measure(field, column, "coordinate")?,
            field,
            "coordinate",
            "metres",
        )
    }

    /// Whether this is a log of PX4 or of MAVLink messages. Their titles have no units, and their
    /// times are in microseconds.
    pub fn is_autopilot_log(&self) -> bool {
        self.titled("timestampsample timeutcusec timebootms").is_some()
            || self.titled("eph").is_some() && self.titled("epv").is_some()
    }
}
