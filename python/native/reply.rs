//! Outputs as Python objects. A `maker` from the package chooses the classes of numbers, records and tables.

use pnbn::{Monomial, Number, Record, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

type Object<'py> = Bound<'py, PyAny>;

#[pyclass(frozen, module = "pnbn._native")]
pub struct Reply(pub pnbn::Reply);

#[pymethods]
impl Reply {
    fn kind(&self) -> &str {
        self.0.kind()
    }

    fn statement(&self) -> &str {
        self.0.statement()
    }

    fn indices(&self) -> Vec<(&str, i64)> {
        self.0.indices()
    }

    fn fields<'py>(&self, maker: &Object<'py>) -> PyResult<Object<'py>> {
        record(&self.0.fields(), maker)
    }

    fn picture(&self) -> Option<&str> {
        self.0.picture()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn html(&self) -> String {
        self.0.to_html()
    }

    fn json(&self) -> String {
        self.0.to_json()
    }
}

#[pyclass(frozen, get_all, module = "pnbn._native")]
pub struct Diagnostic {
    is_warning: bool,
    report: String,
    json: String,
}

impl Diagnostic {
    pub fn of(found: &pnbn::Diagnostic) -> Diagnostic {
        Diagnostic { is_warning: found.is_warning(), report: found.to_string(), json: found.to_json() }
    }
}

pub fn number<'py>(number: &Number, maker: &Object<'py>) -> PyResult<Object<'py>> {
    let terms = |monomials: Vec<Monomial>| -> Vec<_> {
        monomials.into_iter().map(|monomial| (monomial.coefficient, monomial.powers)).collect()
    };
    match number {
        Number::Exact(fraction) => maker.call_method1("exact", (fraction.numer(), fraction.denom())),
        Number::Float(float) => {
            maker.call_method1("floating", (float.value(), float.error(), float.to_string()))
        }
        Number::Formula(formula) => {
            let (above, below) = (terms(formula.numerator()), terms(formula.denominator()));
            maker.call_method1("formula", (above, below, formula.to_string(), formula.to_latex()))
        }
        infinite => infinite.to_f64().into_bound_py_any(maker.py()),
    }
}

fn record<'py>(record: &Record, maker: &Object<'py>) -> PyResult<Object<'py>> {
    let entries = record.iter().map(|(key, field)| Ok((key, value(field, maker)?)));
    maker.call_method1("record", (entries.collect::<PyResult<Vec<_>>>()?,))
}

fn values<'py>(values: &[Value], maker: &Object<'py>) -> PyResult<Vec<Object<'py>>> {
    values.iter().map(|item| value(item, maker)).collect()
}

fn value<'py>(value: &Value, maker: &Object<'py>) -> PyResult<Object<'py>> {
    let py = maker.py();
    match value {
        Value::Flag(flag) => flag.into_bound_py_any(py),
        Value::Count(count) => count.into_bound_py_any(py),
        Value::Real(real) => real.into_bound_py_any(py),
        Value::Number(inner) => number(inner, maker),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::Names(names) => PyTuple::new(py, names)?.into_bound_py_any(py),
        Value::List(items) => values(items, maker)?.into_bound_py_any(py),
        Value::Record(inner) => record(inner, maker),
        Value::Table(table) => {
            let rows = table.rows().map(|row| values(row, maker)).collect::<PyResult<Vec<_>>>()?;
            maker.call_method1("rows", (table.columns(), rows))
        }
        _ => Ok(py.None().into_bound(py)),
    }
}
