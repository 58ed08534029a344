// An application's worker. It does not close its database, so that only its commits can have kept the data.
import { connect } from 'pleatdb';

addEventListener('message', async ({ data: { path, sql } }) => {
  try {
    const db = await connect(path);
    postMessage((await db.query(sql)).arrays());
  } catch ({ code, message }) {
    postMessage(`${code} ${message}`);
  }
});
