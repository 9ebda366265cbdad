"""A to-do list on FastAPI. Usage: fastapi_app.py PORT"""

import asyncio
import itertools
import secrets
import sys
from typing import List, Optional

import uvicorn
from fastapi import Depends, FastAPI, File, Form, Header, HTTPException, Query, Response, UploadFile
from fastapi.responses import StreamingResponse
from fastapi.security import OAuth2PasswordBearer, OAuth2PasswordRequestForm
from pydantic import BaseModel

app = FastAPI(title="Tasks")
tasks, files, tokens, ids = {}, {}, set(), itertools.count(1)


class Task(BaseModel):
    title: str
    tags: List[str] = []


def etag_of(task_id):
    if task_id not in tasks:
        raise HTTPException(404)
    return f'"{tasks[task_id]["version"]}"'


@app.get("/tasks/", operation_id="listTasks")
def list_tasks(tag: Optional[List[str]] = Query(None), limit: Optional[int] = None):
    return [task for task in tasks.values() if not tag or set(tag) & set(task["tags"])][:limit]


@app.post("/tasks/", operation_id="addTask", status_code=201)
def add_task(task: Task):
    task_id = next(ids)
    tasks[task_id] = {"id": task_id, "version": 1, **task.dict()}
    return tasks[task_id]


@app.get("/tasks/{task_id}", operation_id="getTask")
def get_task(task_id: int, response: Response):
    response.headers["ETag"] = etag_of(task_id)
    return tasks[task_id]


@app.put("/tasks/{task_id}", operation_id="changeTask")
def change_task(task_id: int, task: Task, if_match: str = Header(...)):
    if if_match != etag_of(task_id):
        raise HTTPException(412)
    tasks[task_id].update(task.dict(), version=tasks[task_id]["version"] + 1)
    return tasks[task_id]


@app.delete("/tasks/{task_id}", operation_id="deleteTask", status_code=204)
def delete_task(task_id: int):
    del tasks[task_id]


@app.post("/files/{path:path}", operation_id="upload")
async def upload(path: str, file: UploadFile = File(...), note: str = Form("")):
    files[path] = {"name": file.filename, "hex": (await file.read()).hex(), "note": note}


@app.post("/token", include_in_schema=False)
def token(form: OAuth2PasswordRequestForm = Depends()):
    if (form.username, form.password) != ("ana", "sunshine"):
        raise HTTPException(401, "Incorrect username or password")
    issued = secrets.token_urlsafe()
    tokens.add(issued)
    return {"access_token": issued, "token_type": "bearer"}


@app.get("/me", operation_id="me")
def me(bearer: str = Depends(OAuth2PasswordBearer(tokenUrl="token"))):
    if bearer not in tokens:
        raise HTTPException(401)
    return {"user": "ana"}


@app.get("/events", operation_id="events")
def events():
    async def ticks():
        for count in itertools.count():
            yield f'data: {{"tick": {count}}}\n\n'
            await asyncio.sleep(0.05)

    return StreamingResponse(ticks(), media_type="text/event-stream")


@app.get("/state", include_in_schema=False)
def state():
    return {"tasks": list(tasks.values()), "files": files, "tokens": len(tokens)}


uvicorn.run(app, host="127.0.0.1", port=int(sys.argv[1]), log_level="error")
