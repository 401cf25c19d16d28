//! `pnbn lsp`: the language server. Knows nothing of how answers are computed, and writes no file.
//!
//! This thread only keeps the texts. Each request and each round of diagnostics has a thread of its own,
//! with one version of one document, so slow work never holds up the rest. An edit interrupts the work on
//! the version before.

mod answers;
mod complete;
mod document;
mod findings;
mod hover;
mod index;
mod navigate;
mod outline;
mod position;
mod rename;
mod replay;
mod requests;
mod walk;

use std::collections::BTreeMap;
use std::error::Error;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument, Exit,
    Notification as Kind, PublishDiagnostics,
};
use lsp_types::{PublishDiagnosticsParams, Uri};
use serde_json::json;

use self::document::Document;
use self::findings::Finding;
use crate::limits::STACK_BYTES;
use crate::session::Reply;

/// Writes an answer as the command line does, but without its question.
pub(crate) type Render = fn(&Reply) -> String;

/// Diagnostics wait for a pause in the typing.
const PAUSE: Duration = Duration::from_millis(100);
/// If the queries take longer, the errors that need no answer are shown first.
const PATIENCE: Duration = Duration::from_millis(300);

/// Serves one editor on standard input and output, until it says to stop.
pub(crate) fn serve(render: Render) -> Result<(), Box<dyn Error>> {
    let (connection, streams) = Connection::stdio();
    let (id, _) = connection.initialize_start()?;
    let about = json!({ "name": "pnbn", "version": env!("CARGO_PKG_VERSION") });
    connection
        .initialize_finish(id, json!({ "capabilities": requests::capabilities(), "serverInfo": about }))?;
    let sender = connection.sender.clone();
    // The editor may leave at any moment, and then nobody needs the message.
    let client = Client(Arc::new(Mutex::new(Some(Box::new(move |message| drop(sender.send(message)))))));
    let mut server = Server { client: client.clone(), documents: BTreeMap::new(), render };
    let mut is_shut_down = false;
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => is_shut_down = true,
            Message::Request(request) => server.answer(request),
            Message::Notification(notification) if notification.method == Exit::METHOD => break,
            Message::Notification(notification) => server.note(notification).unwrap_or_else(|error| {
                eprintln!("pnbn lsp: ignored a malformed notification: {error}");
            }),
            Message::Response(_) => {}
        }
    }
    client.hang_up();
    drop(connection);
    streams.join()?;
    if is_shut_down { Ok(()) } else { Err("the editor left without a `shutdown` request".into()) }
}

type Line = Box<dyn Fn(Message) + Send>;

/// The way to the editor, for all threads.
#[derive(Clone)]
struct Client(Arc<Mutex<Option<Line>>>);

impl Client {
    /// `message` runs under the lock, so no other thread sends anything between it and the sending.
    fn send(&self, message: impl FnOnce() -> Option<Message>) {
        if let Some((line, message)) =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).as_ref().zip(message())
        {
            line(message);
        }
    }

    fn publish(&self, document: &Document, findings: &[Finding]) {
        let diagnostics = findings.iter().map(|finding| finding.diagnostic.clone()).collect();
        let params = PublishDiagnosticsParams::new(document.uri.clone(), diagnostics, Some(document.version));
        self.send(|| (!document.is_stale()).then(|| publication(params)));
    }

    /// Lets the program end without waiting for the other threads.
    fn hang_up(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

fn publication(params: PublishDiagnosticsParams) -> Message {
    Notification::new(PublishDiagnostics::METHOD.into(), params).into()
}

struct Server {
    client: Client,
    /// By the text of their URIs.
    documents: BTreeMap<String, Arc<Document>>,
    render: Render,
}

impl Server {
    fn answer(&self, request: Request) {
        let uri = request.params["textDocument"]["uri"].as_str().unwrap_or_default();
        let (client, document) = (self.client.clone(), self.documents.get(uri).cloned());
        spawn(move || {
            let id = request.id.clone();
            let work = std::panic::AssertUnwindSafe(|| requests::respond(request, document.as_deref()));
            let response = std::panic::catch_unwind(work).unwrap_or_else(|_| {
                Response::new_err(
                    id,
                    ErrorCode::InternalError as i32,
                    "pnbn failed; its log says where".into(),
                )
            });
            client.send(|| Some(response.into()));
        });
    }

    fn note(&mut self, notification: Notification) -> serde_json::Result<()> {
        fn read<N: Kind>(notification: Notification) -> serde_json::Result<N::Params> {
            serde_json::from_value(notification.params)
        }
        match notification.method.as_str() {
            DidOpenTextDocument::METHOD => {
                let opened = read::<DidOpenTextDocument>(notification)?.text_document;
                self.update(opened.uri, opened.version, opened.text);
            }
            DidChangeTextDocument::METHOD => {
                let mut params = read::<DidChangeTextDocument>(notification)?;
                if let Some(change) = params.content_changes.pop() {
                    self.update(params.text_document.uri, params.text_document.version, change.text);
                }
            }
            DidSaveTextDocument::METHOD => {
                let saved = read::<DidSaveTextDocument>(notification)?.text_document.uri;
                let may_import_it =
                    |document: &&Arc<Document>| document.uri != saved && document.has_imports();
                for document in self.documents.values().filter(may_import_it).cloned().collect::<Vec<_>>() {
                    self.update(document.uri.clone(), document.version, document.text.clone());
                }
            }
            DidCloseTextDocument::METHOD => {
                let uri = read::<DidCloseTextDocument>(notification)?.text_document.uri;
                self.documents.remove(uri.as_str()).inspect(|closed| closed.retire());
                self.client.send(|| Some(publication(PublishDiagnosticsParams::new(uri, vec![], None))));
            }
            _ => {}
        }
        Ok(())
    }

    fn update(&mut self, uri: Uri, version: i32, text: String) {
        let document = Arc::new(Document::new(uri, version, text, self.render));
        self.documents.insert(document.uri.as_str().into(), document.clone()).inspect(|old| old.retire());
        let client = self.client.clone();
        spawn(move || diagnose(&document, &client));
    }
}

fn diagnose(document: &Arc<Document>, client: &Client) {
    thread::sleep(PAUSE);
    if document.is_stale() {
        return;
    }
    let (finished, wait) = mpsc::channel::<()>();
    let answering = document.clone();
    spawn(move || {
        answering.answers();
        drop(finished);
    });
    let checked = document.checked();
    if wait.recv_timeout(PATIENCE) == Err(mpsc::RecvTimeoutError::Timeout) {
        client.publish(document, &checked.findings);
        document.answers();
    }
    client.publish(document, &document.findings());
}

fn spawn(work: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work).expect("the system has room for a thread");
}
