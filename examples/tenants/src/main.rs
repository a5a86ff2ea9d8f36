//! A web service in which each tenant uploads a script, and requests run it. No script can hold up the others,
//! while it compiles or while it runs.
//!
//! ```sh
//! cargo run --release &
//! curl -X PUT localhost:3000/ada -d 'pub fn handle(body: String) = "${body}: visit ${count("visits")}"'
//! curl localhost:3000/ada -d hello
//! ```

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, RwLock},
    time::Duration,
};

use axum::{
    Router,
    extract::{DefaultBodyLimit, Path, State},
    http::StatusCode,
    routing::put,
};
use ctsc::{CompileLimits, Engine, Error, Function, Limits, Program};

const MAX_BODY_BYTES: usize = 256 << 10;
const MAX_COUNTERS: usize = 1000;
const MAX_KEY_BYTES: usize = 100;

struct Service {
    engine: Engine,
    tenants: RwLock<HashMap<String, Tenant>>,
}

#[derive(Clone)]
struct Tenant {
    program: Program,
    handle: Function<(String,), String>,
    store: Store,
}

/// Stands for a tenant's database.
#[derive(Clone, Default)]
struct Store(Arc<Mutex<HashMap<String, i64>>>);

impl Store {
    async fn count(self, key: String) -> Result<i64, Error> {
        tokio::time::sleep(Duration::from_millis(1)).await;
        let mut counters = self.0.lock().unwrap();
        // What a host function keeps does not count against the script's memory.
        if key.len() > MAX_KEY_BYTES || (counters.len() >= MAX_COUNTERS && !counters.contains_key(&key)) {
            return Err(Error::host("the store has no room for this key"));
        }
        let counter = counters.entry(key).or_default();
        *counter += 1;
        Ok(*counter)
    }
}

type Reply = Result<String, (StatusCode, String)>;

async fn upload(State(service): State<Arc<Service>>, Path(name): Path<String>, source: String) -> Reply {
    let engine = service.engine.clone();
    // Compiling does not give way to the executor, so it gets a thread.
    let compiled = tokio::task::spawn_blocking(move || {
        let limits = CompileLimits::default().timeout(Duration::from_secs(5)).memory(64 << 20);
        let program = engine.compile_within("script.cts", &source, &limits)?;
        Ok::<_, Error>((program.function("handle")?, program))
    });
    let compiled = compiled.await.map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))?;
    let (handle, program) = compiled.map_err(|error| (StatusCode::BAD_REQUEST, error.to_string()))?;
    let mut tenants = service.tenants.write().unwrap();
    let store = tenants.get(&name).map(|tenant| tenant.store.clone()).unwrap_or_default();
    tenants.insert(name, Tenant { program, handle, store });
    Ok(String::new())
}

/// If the client goes away, axum drops this future, which cancels the script.
async fn run(State(service): State<Arc<Service>>, Path(name): Path<String>, body: String) -> Reply {
    let tenant = service.tenants.read().unwrap().get(&name).cloned();
    let mut tenant = tenant.ok_or((StatusCode::NOT_FOUND, "no such tenant".to_owned()))?;
    let limits = Limits::default().timeout(Duration::from_millis(250)).memory(8 << 20).stack(1 << 20);
    let result = async {
        let mut instance = tenant.program.instantiate_async(limits).await?;
        tenant.handle.call_async_with(&mut instance, &mut tenant.store, (body,)).await
    };
    result.await.map_err(|error| (StatusCode::UNPROCESSABLE_ENTITY, error.to_string()))
}

fn application() -> Result<Router, Error> {
    let mut engine = Engine::new();
    engine.register_async_with_state("count", |store: &mut Store, key: String| store.clone().count(key))?;
    let service = Arc::new(Service { engine, tenants: RwLock::default() });
    let routes = Router::new().route("/{tenant}", put(upload).post(run));
    Ok(routes.layer(DefaultBodyLimit::max(MAX_BODY_BYTES)).with_state(service))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:3000").await?;
    Ok(axum::serve(listener, application()?).await?)
}

#[cfg(test)]
mod tests {
    use axum::{body, http::Request};
    use tower::ServiceExt;

    use super::*;

    async fn send(application: &Router, method: &str, tenant: &str, text: &str) -> (u16, String) {
        let request =
            Request::builder().method(method).uri(format!("/{tenant}")).body(text.to_owned()).unwrap();
        let response = application.clone().oneshot(request).await.unwrap();
        let status = response.status().as_u16();
        let bytes = body::to_bytes(response.into_body(), usize::MAX).await.unwrap();
        (status, String::from_utf8_lossy(&bytes).into_owned())
    }

    // On one thread, so a script that did not give way would keep the other from running.
    #[tokio::test]
    async fn a_tenant_that_spins_does_not_hold_up_another() {
        let application = application().unwrap();
        let polite = r#"pub fn handle(body: String) = "${body} ${count("visits")}""#;
        let spinning = "pub fn handle(body: String) -> String = handle(body)";
        assert_eq!(send(&application, "PUT", "ada", polite).await.0, 200);
        assert_eq!(send(&application, "PUT", "bo", spinning).await.0, 200);
        assert_eq!(send(&application, "PUT", "cy", "pub fn handle(n: Int) = n").await.0, 400);

        let mut stuck = std::pin::pin!(send(&application, "POST", "bo", ""));
        tokio::select! {
            biased;
            _ = &mut stuck => panic!("the spinning script ended first"),
            reply = send(&application, "POST", "ada", "visit") => assert_eq!(reply, (200, "visit 1".to_owned())),
        }
        assert!(stuck.await.1.starts_with("error[timeout]"));
        assert_eq!(send(&application, "POST", "ada", "visit").await.1, "visit 2");
        assert_eq!(send(&application, "POST", "cy", "").await.0, 404);
    }
}
